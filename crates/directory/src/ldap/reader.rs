//! The searches that make up a read.

use foldhash::HashSet;
use rolebridge_core::{Filter, GroupIx, Snapshot};

use super::Server;
use super::connection::{Connection, Search};
use super::failure::Failure;
use super::layout::Layout;
use crate::Read;
use crate::collector::{Collector, is_within_any};
use crate::range::Slice;

/// Asks for DNs alone.
const NO_ATTRIBUTES: &[&str] = &["1.1"];

pub(super) struct Reader<'a> {
    server: Server<'a>,
    connection: Connection<'a>,
    layout: Layout<'a>,
}

impl<'a> Reader<'a> {
    pub(super) async fn connect(server: Server<'a>) -> Result<Self, Failure> {
        let mut connection = Connection::open(server).await?;
        let layout = Layout::discover(server.config, &mut connection).await?;
        Ok(Self { server, connection, layout })
    }

    pub(super) async fn users_and_groups(&mut self) -> Result<Snapshot, Failure> {
        let mut collector = Collector::new(self.server.config);
        if self.layout.schema.is_active_directory {
            collector.mark_active_directory();
        }
        self.users(&mut collector).await?;
        self.groups(&mut collector).await?;
        Ok(collector.finish())
    }

    /// A filter that the server refuses or is slow about fails alone, as long as the server still answers.
    pub(super) async fn evaluate(mut self, snapshot: &Snapshot, filters: &[Filter]) -> Result<Read, Failure> {
        let find_user = std::cell::LazyCell::new(|| snapshot.user_finder());
        let (mut results, mut failed_filters) = (Vec::new(), Vec::new());
        for filter in filters {
            let mut users = Vec::new();
            match self.matching(filter, |dn| users.extend(find_user(dn))).await {
                Ok(()) => results.push((filter, users)),
                Err(failure) => {
                    failed_filters.push((filter.clone(), self.server.explain(&failure)));
                    self = Self::connect(self.server).await?;
                }
            }
        }
        self.connection.close().await;
        Ok(Read { snapshot: snapshot.with_filters(results), failed_filters })
    }

    async fn users(&mut self, collector: &mut Collector) -> Result<(), Failure> {
        let mut disabled = HashSet::default();
        if let Some(filter) = &self.server.config.disabled_filter {
            self.matching(&filter.0, |dn| disabled.extend([dn.to_owned()])).await?;
        }
        let Layout { schema, user_base, .. } = &self.layout;
        let (attributes, mut is_wanted) = (schema.user_attributes(), wanted(&self.layout));
        let search = Search::below(user_base.as_str(), schema.users.canonical(), &attributes);
        let found = self.connection.search(search, |entry, _| {
            if is_wanted(entry.dn()) {
                collector.add_user(schema, entry, disabled.contains(entry.dn()));
            }
        });
        found.await
    }

    async fn groups(&mut self, collector: &mut Collector) -> Result<(), Failure> {
        let Layout { schema, base, .. } = &self.layout;
        let (attributes, mut is_wanted) = (schema.group_attributes(), wanted(&self.layout));
        let mut sliced = Vec::new();
        let search = Search::below(base.as_str(), schema.groups.canonical(), &attributes);
        let found = self.connection.search(search, |entry, slices| {
            if is_wanted(entry.dn()) {
                let group = collector.add_group(schema, entry);
                sliced.extend(slices.into_iter().map(|slice| (group, entry.dn().to_owned(), slice)));
            }
        });
        found.await?;
        drop(is_wanted);
        for (group, dn, slice) in sliced {
            self.remaining_members(collector, group, &dn, slice).await?;
        }
        Ok(())
    }

    async fn remaining_members(
        &mut self,
        collector: &mut Collector,
        group: GroupIx,
        dn: &str,
        mut slice: Slice,
    ) -> Result<(), Failure> {
        while let Some(next) = slice.next {
            let (wanted, mut following) = (format!("{};range={next}-*", slice.attribute), None);
            let attributes = [wanted.as_str()];
            let found = self.connection.search(Search::at(dn, &attributes), |entry, slices| {
                collector.add_members(&self.layout.schema, group, entry);
                following = slices.into_iter().find(|other| other.attribute == slice.attribute && other.first == next);
            });
            found.await?;
            slice = following.ok_or_else(|| Failure::Other(format!("the server did not send {wanted:?} of {dn:?}")))?;
        }
        Ok(())
    }

    async fn matching(&mut self, filter: &Filter, mut visit: impl FnMut(&str)) -> Result<(), Failure> {
        let both = format!("(&{}{})", self.layout.schema.users.canonical(), filter.canonical());
        let search = Search::below(self.layout.user_base.as_str(), &both, NO_ATTRIBUTES);
        self.connection.search(search, |entry, _| visit(entry.dn())).await
    }
}

/// Leaves out what is excluded, and an entry that comes again because it changed between two pages.
fn wanted<'a>(layout: &'a Layout<'_>) -> impl FnMut(&str) -> bool + use<'a> {
    let (excluded, mut seen) = (&layout.excluded, HashSet::<Box<str>>::default());
    move |dn| !is_within_any(dn, excluded) && seen.insert(dn.into())
}
