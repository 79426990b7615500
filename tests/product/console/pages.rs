use super::*;

#[test]
fn names_stay_text_on_every_page_under_a_strict_policy() {
    let server = server();
    server.admin().put(&format!("{API}/roles/{}", encode(MARKUP)), json!({})).is(201);
    let (mapping, markup) = (grant(&server, MARKUP, MARKUP, "main"), encode(MARKUP));
    grant(&server, &format!("{MARKUP} is gone"), "guest", "main");
    let (admin, revision) = (Visitor::admin(&server), server.revision());
    let paths = [
        "/".into(),
        format!("/?q=%22%3E{markup}"),
        format!("/mapping?{mapping}"),
        format!("/mapping/remove?{mapping}"),
        "/mapping/new".into(),
        format!("/mapping/add?group={markup}&role=guest"),
        format!("/mapping/edit?{mapping}"),
        format!("/mapping/change?{mapping}&reason=%22%3E{markup}"),
        "/groups".into(),
        format!("/group?group={markup}"),
        format!("/group?group=no{markup}"),
        "/roles".into(),
        "/timeline".into(),
        format!("/timeline?user={markup}"),
        format!("/people?at=%22%3E{markup}"),
        format!("/report.csv?scope={markup}"),
        format!("/scope/add?path=%22%3E{markup}"),
        "/person?name=ben".into(),
        format!("/person?name={markup}"),
        "/scope?path=main".into(),
        "/history".into(),
        format!("/revision/revert?number={revision}"),
        "/health".into(),
    ];
    let plan = admin.upload(format!("group,role\n{MARKUP},owner\n").as_bytes(), &[]);
    for reply in paths.iter().map(|path| admin.client.get(path)).chain([plan]) {
        assert_has(&reply.text(), "&lt;script&gt;alert(1)&lt;/script&gt;");
        for markup in ["<script>", "<img src=x", "<style", " style="] {
            assert_lacks(&reply.text(), markup);
        }
        let policy = reply.header("content-security-policy").unwrap();
        assert!(policy.starts_with("default-src 'none'") && !policy.contains("unsafe"), "{policy}");
    }
}

#[test]
fn mappings_are_searched_filtered_and_paged() {
    let server = server();
    for number in 0..60 {
        grant(&server, &format!("Team-{number}"), "guest", "acme/web");
    }
    grant(&server, "(ou=ana)", "owner", "main");
    let admin = Visitor::admin(&server);
    let rows = |query| admin.page(&format!("/?{query}")).matches("href=\"/mapping?").count();
    let queries = ["", "page=2", "page=99", "q=TEAM-5+web", "role=owner", "kind=filter", "scope=acme&page=2", "q=none"];
    assert_eq!(queries.map(rows), [50, 11, 11, 11, 1, 1, 10, 0]);
    assert_has(&admin.page("/?q=team"), "href=\"/?q=team&amp;page=2\"");
}

#[test]
fn a_mapping_shows_each_dialects_entry_or_its_reason() {
    let server = server();
    let (shown, hidden) = (grant(&server, "devs", "developer", "main"), grant(&server, "(ou=ana)", "guest", "main"));
    let admin = Visitor::admin(&server);
    let page = admin.reads(&format!("/mapping?{shown}"));
    for part in ["\"group_access\": 30", "\"ldapDn\": \"cn=devs,dc=example\"", "\"groupID\": \"devs\"", "山田 太郎"]
    {
        assert_has(&page, part);
    }
    assert_has(&admin.reads(&format!("/mapping?{hidden}")), "Grafana not shown It is a filter");
}

#[test]
fn a_person_and_a_scope_show_nested_groups_and_inherited_roles() {
    let server = server();
    grant(&server, "staff", "guest", "acme");
    grant(&server, "devs", "developer", "acme/web");
    let admin = Visitor::admin(&server);
    let page = admin.page(&format!("/person?name={}", encode("山田")));
    assert_has(&words(&page), "guest acme 開発部 → devs → staff");
    let drawings = Vec::from_iter(page.split("<svg").skip(1));
    assert_eq!(drawings.len(), 2, "one for wide screens and one for narrow");
    for svg in drawings {
        let boxes = ["person", "group", "role", "scope"].map(|kind| svg.matches(&format!("node is-{kind}")).count());
        assert_eq!((boxes, svg.matches("class=\"edge\"").count()), ([1, 3, 2, 2], 7));
    }
    assert_has(&admin.reads("/scope?path=acme/web"), "ana Ana Example developer guest from acme ben");
}

#[test]
fn a_group_whose_name_would_mean_something_else_is_completed_as_its_dn() {
    let group = |dn: &str, name: &str| format!("dn: {dn}\nobjectClass: groupOfNames\ncn: {name}\n\n");
    let groups = [("cn=*,o=a", "*"), ("cn=ops,o=a", "ops"), ("cn=ops,o=b", "ops"), ("cn=DevOps,o=a", "DevOps")];
    let ldif = company(0) + &groups.map(|(dn, name)| group(dn, name)).concat();
    let server = Setup::new("[[directory]]\nldif = 'people.ldif'").file("people.ldif", ldif).start();
    let admin = Visitor::admin(&server);
    assert_eq!(admin.client.get("/complete/groups?q=OPS").json(), json!(["cn=ops,o=a", "cn=ops,o=b", "DevOps"]));
    assert_eq!(admin.client.get("/complete/groups?q=*").json(), json!(["cn=*,o=a"]));
    assert_has(&admin.reads("/mapping/add?group=ops&role=guest"), "one of these? cn=ops,o=a cn=ops,o=b");
}

#[test]
fn no_query_causes_a_server_error() {
    let server = server();
    let admin = Visitor::admin(&server);
    let pages = "/ /mapping /mapping/new /mapping/add /mapping/remove /mapping/edit /mapping/change /people /person \
                 /groups /group /scopes /scope /scope/add /roles /timeline /history /revision /revision/revert /report \
                 /report.csv /health /import /tokens /token/revoke /complete/groups /sign-in /absent";
    let names = "q page changes grant number before revision scope path name provider group role kind code author \
                 sort picked until since reason after user";
    for value in ["", "0", "1", "18446744073709551615", "%FF%00", "(", "%0D%0A", "main"] {
        let query = String::from_iter(names.split(' ').map(|name| format!("{name}={value}&")));
        for page in pages.split(' ') {
            for query in [&query, &format!("at={value}"), &format!("picked={value}.{value}")] {
                let status = admin.client.get(&format!("{page}?{query}")).status;
                assert!(status < 500, "{page}?{query}: {status}");
            }
        }
    }
}

#[test]
fn lists_are_sorted_by_any_linked_column_and_give_their_totals() {
    let server = server();
    grant(&server, "devs", "owner", "main");
    grant(&server, "Staff", "guest", "acme/web");
    grant(&server, "開発部", "maintainer", "acme");
    let admin = Visitor::admin(&server);
    let order = |query: &str| {
        let (page, mut groups) = (admin.reads(&format!("/?{query}")), ["devs", "Staff", "開発部"]);
        groups.sort_by_key(|group| page.find(group).unwrap());
        groups.join(" ")
    };
    assert_eq!(["", "sort=absent"].map(order), ["開発部 Staff devs"; 2]);
    assert_eq!(["sort=group", "sort=-role"].map(order), ["devs Staff 開発部", "devs 開発部 Staff"]);
    assert_eq!(order("sort=-people"), "Staff devs 開発部");
    let page = admin.page("/?q=a&sort=role&page=2&done=removed");
    assert_has(&page, "aria-sort=\"ascending\"><a href=\"/?q=a&amp;sort=-role\">");
    for (path, total) in [("/", "3 grants"), ("/people", "10 people"), ("/scopes?q=acme", "2 scopes")] {
        assert_has(&admin.reads(path), total);
    }
}

#[test]
fn a_banner_says_that_a_directory_is_down_until_it_is_back() {
    let server = server();
    let admin = Visitor::admin(&server);
    let sync = || server.admin().post(&format!("{API}/sync"), json!({}));
    std::fs::remove_file(server.setup.path("people.ldif")).unwrap();
    sync();
    for path in ["/", "/person?name=ana", "/mapping/new"] {
        assert_has(&admin.reads(path), "The directory ldapmain cannot be read. Access follows its snapshot of 20");
    }
    std::fs::write(server.setup.path("people.ldif"), company(7)).unwrap();
    sync();
    assert_lacks(&admin.reads("/"), "The directory");
}

#[test]
fn every_empty_answer_says_when_no_directory_is_configured() {
    let server = Server::empty();
    let devs = format!("/mapping?{}", grant(&server, "devs", "guest", "main"));
    let admin = Visitor::admin(&server);
    let paths = "/ /people /person?name=ana /groups /group?group=devs /group?group=ops /scope?path=main \
                 /scope/add?path=main/new /timeline /report /health /mapping/remove?group=devs";
    for path in paths.split(' ').chain([&*devs]) {
        assert_has(&words(&admin.client.get(path).text()).to_lowercase(), "no directory is configured");
    }
}
