//! Two servers on one store: each change is written once, whichever of them takes it and whichever pushes.

use std::sync::mpsc::{Receiver, Sender, channel};

use super::*;
use crate::members::fixture::{Products, directory};
use crate::support::Cluster;

const PEOPLE: [&str; 6] = ["u0", "u1", "u2", "u3", "u4", "u5"];

struct Two {
    /// It has started first, so it pushes.
    first: Server,
    second: Server,
    products: Products,
}

impl Two {
    fn on_sqlite() -> Self {
        Self::start(Setup::new, |first, setup| {
            std::os::unix::fs::symlink(first.setup.path("data"), setup.path("data")).unwrap();
        })
    }

    fn on(cluster: &Cluster) -> Self {
        Self::start(|config| cluster.setup(config), |_, _| {})
    }

    fn start(setup: impl Fn(&str) -> Setup, share_store: impl FnOnce(&Server, &Setup)) -> Self {
        let products = Products::start(&PEOPLE);
        let config = format!("[[directory]]\nldif = 'people.ldif'\n{}", products.targets("auto = true"));
        let ldif = directory(&PEOPLE, &[("devs", &PEOPLE)]).ldif();
        let setup = || Products::with_tokens(setup(&config)).file("people.ldif", &ldif);
        let first = setup().start();
        first.run(&["scope", "set", "acme"]).exits(0);
        for target in ["gitlab", "grafana"] {
            status_when(&first, target, |status| !status["last_check"].is_null() && status["failure"].is_null());
        }
        let second = setup();
        share_store(&first, &second);
        Self { first, second: second.start(), products }
    }

    /// Keeps GitLab from answering its third write, until the sender is dropped.
    fn hold_the_third_write(&self) -> (Receiver<()>, Sender<()>) {
        let ((arrived, arrival), (release, released)) = (channel(), channel::<()>());
        let mut writes = 0;
        self.products.gitlab.intercept(move |line| {
            writes += usize::from(!line.starts_with("GET"));
            if writes == 3 && arrived.send(()).is_ok() {
                let _ = released.recv();
            }
            None
        });
        (arrival, release)
    }

    /// Waits until GitLab has everyone at this level, and checks that it took this many writes in all.
    #[track_caller]
    fn gitlab_comes_to(&self, level: u8, writes: usize) {
        let gitlab = &self.products.gitlab;
        comes_to(|| gitlab.state().members(), PEOPLE.map(|user| format!("acme {user} {level}")));
        std::thread::sleep(A_WHILE);
        assert_eq!(gitlab.writes().len(), writes, "{:#?}", gitlab.writes());
    }
}

fn signal(server: &Server, signal: &str) {
    run(Command::new("kill").args(["-s", signal, &server.process.id().to_string()])).exits(0);
}

fn assert_each_change_is_written_once(mut two: Two) {
    import(&two.second, "devs,guest,acme\ndevs,basic_editor,main", &[]);
    two.gitlab_comes_to(10, 6);
    comes_to(|| two.products.grafana.state().members(), PEOPLE.map(|user| format!("1 {user} Editor")));
    assert_eq!(status_when(&two.second, "gitlab", |_| true)["last_push"]["written"], 6);

    // A push that outlasts the lease's five seconds keeps it.
    let (arrival, release) = two.hold_the_third_write();
    import(&two.first, "devs,reporter,acme", &[]);
    arrival.recv().unwrap();
    std::thread::sleep(Duration::from_secs(7));
    drop(release);
    two.gitlab_comes_to(20, 12);
    assert!(!two.second.setup.log().contains("this server pushes"));

    // The first server freezes in the middle of a push. When it wakes, the second has finished that and a later one.
    let (arrival, release) = two.hold_the_third_write();
    import(&two.first, "devs,developer,acme", &[]);
    arrival.recv().unwrap();
    signal(&two.first, "STOP");
    drop(release);
    two.gitlab_comes_to(30, 18);
    import(&two.second, "devs,maintainer,acme", &[]);
    two.gitlab_comes_to(40, 24);
    signal(&two.first, "CONT");
    wait_for(|| two.first.setup.log(), |log| log.contains("has lost the lease of the target \"gitlab\""));
    two.gitlab_comes_to(40, 24);

    // The second is killed in the middle of a push, and the first takes over again.
    let (arrival, release) = two.hold_the_third_write();
    import(&two.first, "devs,owner,acme", &[]);
    arrival.recv().unwrap();
    two.second.kill();
    drop(release);
    two.gitlab_comes_to(50, 30);
    assert_eq!(two.products.grafana.writes().len(), 6);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn two_servers_on_postgresql_write_each_change_once_also_across_take_overs() {
    let cluster = Cluster::new();
    assert_each_change_is_written_once(Two::on(&cluster));
}

#[test]
fn a_server_that_stops_hands_its_targets_to_the_other() {
    let mut two = Two::on_sqlite();
    import(&two.second, "devs,guest,acme", &[]);
    two.gitlab_comes_to(10, 6);

    terminate(&mut two.first);
    two.second
        .admin()
        .post(&format!("{API}/grants"), serde_json::json!({"group": "devs", "role": "reporter", "scope": "acme"}))
        .is(201);

    two.gitlab_comes_to(20, 12);
}
