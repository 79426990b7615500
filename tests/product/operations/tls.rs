use rcgen::generate_simple_self_signed;

use super::*;

const CONFIG: &str = "[tls]\ncert_file = 'cert.pem'\nkey_file = 'key.pem'\n";

/// A certificate for 127.0.0.1, and its key.
fn identity() -> (String, String) {
    let made = generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    (made.cert.pem(), made.signing_key.serialize_pem())
}

fn setup(certificate: impl AsRef<[u8]>, key: impl AsRef<[u8]>) -> Setup {
    Setup::new(CONFIG).file("cert.pem", certificate).file("key.pem", key)
}

#[test]
fn the_server_speaks_only_tls_on_its_address_and_local_commands_still_work() {
    let (certificate, key) = identity();
    let saved_on_windows = format!("\u{feff}{}", certificate.replace('\n', "\r\n"));
    let server = setup(saved_on_windows, key).file("trusted.pem", certificate).file("other.pem", identity().0).start();
    assert!(server.url.starts_with("https://"));
    server.run(&["grant", "devs", "developer"]).exits(0);

    let remote = |trusted| {
        let mut command = server.setup.command(&["grants"]);
        command.env("ROLEBRIDGE_URL", &server.url).env("ROLEBRIDGE_TOKEN", &server.admin_token);
        run(command.env("SSL_CERT_FILE", trusted).env("NO_PROXY", "*"))
    };
    assert_has(&remote("trusted.pem").exits(0).stdout, "devs");
    assert_has(&remote("other.pem").exits(1).stderr, "certificate");
    assert!(!read_to_close(send_raw(&server, "GET /healthz HTTP/1.1\r\nhost: localhost\r\n\r\n")).contains("HTTP"));
}

#[test]
fn a_wrong_certificate_or_key_stops_the_start_with_its_file() {
    let (certificate, key) = identity();
    let broken_key = key.replacen("\n", "\n!", 1);
    for (setup, cause) in [
        (Setup::new(CONFIG), "cert.pem: No such file"),
        (setup(&key, &key), "cert.pem holds no PEM certificate"),
        (setup(&certificate, &certificate), "key.pem holds no PEM private key"),
        (setup(&certificate, &broken_key), "key.pem holds no PEM private key"),
        (setup(&certificate, identity().1), "cannot use the key"),
        (Setup::new("[tls]\ncert_file = 'cert.pem'"), "missing field `key_file`"),
    ] {
        let refusal = setup.refusal();
        assert_has(&refusal, cause);
        assert!(!refusal.contains(key.lines().nth(1).unwrap()));
    }
}
