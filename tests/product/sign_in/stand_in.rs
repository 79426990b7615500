//! An OpenID Connect issuer of the test's own, on loopback.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use base64::Engine;
use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD};
use percent_encoding::percent_decode_str;
use ring::digest::{SHA256, digest};
use ring::rand::SystemRandom;
use ring::signature::{ECDSA_P256_SHA256_FIXED_SIGNING, EcdsaKeyPair, KeyPair};
use serde_json::{Value, json};

use crate::migration::script::{Asked, Script, answer};
use crate::support::{Setup, encode};

pub(crate) const SECRET: &str = "client+secret/7f3a";
/// The keys that turn on the console's sign-in.
pub(crate) const CLIENT: &str = "client_id = 'console'\nclient_secret_file = 'client.secret'\n";

pub(crate) fn now() -> i64 {
    jiff::Timestamp::now().as_second()
}

pub(crate) fn base64(bytes: impl AsRef<[u8]>) -> String {
    BASE64_URL_SAFE_NO_PAD.encode(bytes)
}

/// `base` with the fields of `changes`. A null takes its field out.
fn changed(mut base: Value, changes: &Value) -> Value {
    let fields = base.as_object_mut().unwrap();
    fields.extend(changes.as_object().into_iter().flatten().map(|(name, value)| (name.clone(), value.clone())));
    fields.retain(|_, value| !value.is_null());
    base
}

pub(crate) fn fields(query: &str) -> HashMap<String, String> {
    let decode = |text: &str| percent_decode_str(&text.replace('+', " ")).decode_utf8().unwrap().into_owned();
    query.split('&').filter_map(|pair| pair.split_once('=')).map(|(name, value)| (name.into(), decode(value))).collect()
}

#[derive(Clone)]
pub(crate) struct Key {
    id: String,
    pair: Arc<EcdsaKeyPair>,
}

impl Key {
    pub(crate) fn new(id: &str) -> Self {
        let (algorithm, random) = (&ECDSA_P256_SHA256_FIXED_SIGNING, SystemRandom::new());
        let private = EcdsaKeyPair::generate_pkcs8(algorithm, &random).unwrap();
        Self { id: id.into(), pair: EcdsaKeyPair::from_pkcs8(algorithm, private.as_ref(), &random).unwrap().into() }
    }

    pub(crate) fn public(&self) -> Value {
        let (x, y) = self.pair.public_key().as_ref()[1..].split_at(32);
        json!({"kty": "EC", "crv": "P-256", "use": "sig", "kid": self.id, "x": base64(x), "y": base64(y)})
    }

    pub(crate) fn sign(&self, claims: &Value) -> String {
        self.sign_with_header(&json!({}), claims)
    }

    pub(crate) fn sign_with_header(&self, header: &Value, claims: &Value) -> String {
        let header = changed(json!({"alg": "ES256", "kid": self.id}), header);
        let message = format!("{}.{}", base64(header.to_string()), base64(claims.to_string()));
        format!("{message}.{}", base64(self.pair.sign(&SystemRandom::new(), message.as_bytes()).unwrap()))
    }
}

#[derive(Default)]
pub(crate) struct State {
    url: String,
    /// It publishes all, and signs with the last.
    pub(crate) keys: Vec<Key>,
    /// Changes to its discovery document.
    pub(crate) discovery: Value,
    /// Its reply to every request, in place of the right one.
    pub(crate) reply: Option<String>,
    pub(crate) hangs: bool,
    /// What the browser asked for, and the ID token, by the code.
    codes: HashMap<String, (HashMap<String, String>, String)>,
}

pub(crate) struct Issuer {
    pub(crate) url: String,
    script: Script,
    state: Arc<Mutex<State>>,
}

impl Issuer {
    pub(crate) fn start() -> Self {
        let state = Arc::new(Mutex::new(State { keys: vec![Key::new("first")], ..State::default() }));
        let shared = state.clone();
        let script = Script::start(move |asked| {
            while shared.lock().unwrap().hangs {
                std::thread::sleep(Duration::from_millis(10));
            }
            shared.lock().unwrap().answer(asked)
        });
        let url = format!("{}/acme", script.url);
        state.lock().unwrap().url.clone_from(&url);
        Self { url, script, state }
    }

    pub(crate) fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    pub(crate) fn go_down(&self) {
        self.state().reply = Some(answer(503, "", "down"));
    }

    /// How many requests it has had for paths that end like this.
    pub(crate) fn requests(&self, path: &str) -> usize {
        self.script.asked().iter().filter(|asked| asked.line.ends_with(path)).count()
    }

    /// A server that trusts it, with configuration above and below its first keys.
    pub(crate) fn setup(&self, above: &str, below: &str) -> Setup {
        let table = format!("[[issuer]]\nname = 'acme'\nurl = '{}'\naudience = 'rolebridge'", self.url);
        Setup::new(&format!("{above}\n{table}\n{below}")).file("client.secret", format!("{SECRET}\n"))
    }

    /// Those of a token for Ana, with these changes.
    pub(crate) fn claims(&self, changes: Value) -> Value {
        let usual = json!({
            "iss": self.url, "aud": "rolebridge", "sub": "id-7", "preferred_username": "ana",
            "iat": now(), "exp": now() + 3_600, "jti": fastrand::u64(..).to_string(),
        });
        changed(usual, &changes)
    }

    pub(crate) fn key(&self) -> Key {
        self.state().keys.last().unwrap().clone()
    }

    pub(crate) fn token(&self, changes: Value) -> String {
        self.key().sign(&self.claims(changes))
    }

    /// Lets someone sign in at the address that their browser was sent to, and gives the address that it goes back to.
    pub(crate) fn authorise(&self, address: &str, changes: Value, key: &Key) -> String {
        let asked = fields(address.strip_prefix(&format!("{}/authorize?", self.url)).unwrap());
        assert_eq!([&asked["response_type"], &asked["code_challenge_method"]], ["code", "S256"]);
        let for_this_sign_in = json!({"aud": asked["client_id"], "nonce": asked["nonce"]});
        let id_token = key.sign(&changed(self.claims(for_this_sign_in), &changes));
        let code = format!("code-{}", fastrand::u64(..));
        let back = format!("{}?state={}&code={code}&iss={}", asked["redirect_uri"], asked["state"], encode(&self.url));
        self.state().codes.insert(code, (asked, id_token));
        back
    }
}

impl Drop for Issuer {
    fn drop(&mut self) {
        if let Ok(mut state) = self.state.lock() {
            state.hangs = false;
        }
    }
}

impl State {
    fn answer(&mut self, asked: &Asked) -> String {
        match (&self.reply, asked.line.as_str()) {
            (Some(reply), _) => reply.clone(),
            (None, "GET /acme/.well-known/openid-configuration") => answer(200, "", self.discovery_document()),
            (None, "GET /acme/keys") => {
                answer(200, "", json!({"keys": Vec::from_iter(self.keys.iter().map(Key::public))}))
            }
            (None, "POST /acme/token") => self.exchange(asked),
            (None, _) => answer(404, "", ""),
        }
    }

    fn discovery_document(&self) -> Value {
        let url = &self.url;
        let usual = json!({
            "issuer": url,
            "jwks_uri": format!("{url}/keys"),
            "authorization_endpoint": format!("{url}/authorize"),
            "token_endpoint": format!("{url}/token"),
            "token_endpoint_auth_methods_supported": ["client_secret_basic"],
            "authorization_response_iss_parameter_supported": true,
        });
        changed(usual, &self.discovery)
    }

    fn exchange(&mut self, asked: &Asked) -> String {
        let form = fields(&asked.body);
        let basic = asked.headers.lines().find_map(|header| header.strip_prefix("authorization: Basic "));
        let client = match self.discovery_document()["token_endpoint_auth_methods_supported"][0].as_str() {
            Some("client_secret_post") => form.clone(),
            _ => {
                let pair = String::from_utf8(BASE64_STANDARD.decode(basic.unwrap()).unwrap()).unwrap();
                fields(&format!("client_id={}", pair.replacen(':', "&client_secret=", 1)))
            }
        };
        if client["client_id"] != "console" || client["client_secret"] != SECRET {
            let description = format!("{} is not the secret", client["client_secret"]);
            return answer(401, "", json!({"error": "invalid_client", "error_description": description}));
        }
        let challenge = base64(digest(&SHA256, form["code_verifier"].as_bytes()));
        match self.codes.remove(&form["code"]) {
            Some((at_start, id_token))
                if at_start["code_challenge"] == challenge && at_start["redirect_uri"] == form["redirect_uri"] =>
            {
                answer(200, "", json!({"id_token": id_token, "token_type": "Bearer"}))
            }
            _ => answer(400, "", json!({"error": "invalid_grant"})),
        }
    }
}
