//! The engine against a product in memory, which has either kind of rules.

mod company;
mod examples;
mod product;
mod properties;

use std::sync::{Arc, Mutex, MutexGuard};

use company::Company;
use product::{Client, Shape, World};

use crate::{Admission, Applied, Engine, Error, MatchBy, Plan, Progress, Settings};

struct Quiet;

impl Progress for Quiet {
    fn reading(&mut self, _: &str) -> Result<(), String> {
        Ok(())
    }

    fn writing(&mut self, _: &str) -> Result<(), String> {
        Ok(())
    }
}

/// Both sides, and the engine that a server would keep between them.
struct Rig {
    company: Company,
    world: Arc<Mutex<World>>,
    settings: Settings,
    engine: Option<Engine>,
}

impl Rig {
    fn new(shape: Shape) -> Self {
        let settings = Settings::new(vec!["acme".into()], MatchBy::Username);
        Self { company: Company::new(), world: Arc::new(Mutex::new(World::new(shape))), settings, engine: None }
    }

    fn world(&self) -> MutexGuard<'_, World> {
        self.world.lock().unwrap()
    }

    /// The plan of a full check.
    fn check(&mut self) -> Result<Plan, Error> {
        self.engine = None;
        let (view, mut storage) = (self.company.view(), Client(self.world.clone()));
        let engine = Engine::read(Box::new(storage.clone()), self.settings.clone(), &view, &mut storage, &mut Quiet)?;
        Ok(self.engine.insert(engine).plan(&view))
    }

    /// The plan of a push between checks, if one will do.
    fn follow_up(&mut self) -> Result<Option<Plan>, Error> {
        self.engine.as_mut().map_or(Ok(None), |engine| engine.plan_again(&self.company.view()))
    }

    fn apply(&mut self, plan: &mut Plan) -> Applied {
        let (view, mut storage) = (self.company.view(), Client(self.world.clone()));
        self.engine.as_mut().unwrap().apply(plan, &view, &mut Admission::default(), &mut storage, &mut Quiet)
    }

    /// A full push, in which nothing may fail.
    #[track_caller]
    fn push(&mut self) -> Plan {
        let mut plan = self.check().unwrap();
        let applied = self.apply(&mut plan);
        assert_eq!((applied.not_made, applied.stopped), (Vec::new(), None));
        plan
    }
}
