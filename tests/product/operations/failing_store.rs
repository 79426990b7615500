use std::fs;
use std::path::PathBuf;

use super::*;

#[test]
fn a_locked_database_fails_writes_and_reads_go_on() {
    let server = Server::empty();
    grant(&server.admin(), "before").is(201);
    let (before, holder) =
        (grants(&server), rusqlite::Connection::open(server.setup.path("data/rolebridge.db")).unwrap());
    holder.execute_batch("BEGIN IMMEDIATE").unwrap();
    std::thread::scope(|threads| {
        let writes = [(); 8].map(|()| threads.spawn(|| grant(&server.admin(), "during").is(503).text()));
        assert!(has_role(&server, "before"));
        writes.into_iter().for_each(|write| assert_has(&write.join().unwrap(), "nothing was changed"));
    });
    assert_eq!(grants(&server), before);
    assert_has(&server.setup.log(), "database is locked");
    drop(holder);
    grant(&server.admin(), "during").is(201);
}

/// A file system of a few megabytes in the test's own folder.
struct SmallDisk(PathBuf);

impl SmallDisk {
    fn at(path: PathBuf) -> Self {
        fs::create_dir(&path).unwrap();
        run(Command::new("mount").args(["-t", "tmpfs", "-o", "size=4m", "tmpfs"]).arg(&path)).exits(0);
        Self(path)
    }
}

impl Drop for SmallDisk {
    fn drop(&mut self) {
        run(Command::new("umount").arg("--lazy").arg(&self.0));
    }
}

#[test]
#[ignore = "needs root, to mount a small disk"]
fn a_full_disk_fails_the_write_and_reads_go_on() {
    let setup = Setup::new("");
    let path = setup.path("data");
    // Declared first, so that the disk is gone before the folder is removed.
    let mut server;
    let _disk = SmallDisk::at(path);
    server = setup.start();
    grant(&server.admin(), "before").is(201);
    let before = grants(&server);
    let filler = server.setup.path("data/filler");
    assert_eq!(fs::write(&filler, vec![1; 5 << 20]).unwrap_err().kind(), std::io::ErrorKind::StorageFull);

    assert_has(&grant(&server.admin(), "refused").is(503).text(), "nothing was changed");
    assert_has(&server.setup.log(), "disk is full");
    assert_eq!(grants(&server), before);
    assert!(has_role(&server, "before") && !has_role(&server, "refused"));
    server.run(&["backup", "saved"]).exits(0);

    fs::remove_file(filler).unwrap();
    grant(&server.admin(), "after").is(201);
    server.restart();
    assert_eq!(["before", "refused", "after"].map(|group| has_role(&server, group)), [true, false, true]);
}

#[test]
fn a_damaged_or_newer_file_stops_the_start_and_is_left_as_it_is() {
    let mut server = Server::empty();
    grant(&server.admin(), "needle").is(201);
    terminate(&server);
    assert_eq!(exit_code(&mut server), Some(0));
    let path = server.setup.path("data/rolebridge.db");
    let whole = fs::read(&path).unwrap();
    let changed = |at: usize, bytes: &[u8]| [&whole[..at], bytes, &whole[at + bytes.len()..]].concat();
    let needle = whole.windows(6).position(|bytes| bytes == b"needle").unwrap();
    for (file, cause) in [
        (changed(needle, b"noodle"), "does not match its checksum"),
        (changed(4096, &[0xff; 4096]), "damaged"),
        (whole[..whole.len() / 2].to_vec(), "damaged"),
        (Vec::new(), "the file is empty"),
        (b"Dear diary".repeat(500), "not a database"),
        // The header keeps the format at byte 60.
        (changed(60, &[0, 0, 0, 99]), "format 99"),
    ] {
        fs::write(&path, &file).unwrap();
        assert_has(server.setup.refusal().lines().last().unwrap(), cause);
        assert!(fs::read(&path).unwrap() == file, "{cause}");
    }
}
