//! Whom to trust. Certificates are always verified.

use std::path::Path;
use std::sync::Arc;

use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use rustls::{ClientConfig, RootCertStore};

/// Trusts the certificates in `ca_file` alone, or else the system's.
pub(crate) fn tls_config(ca_file: Option<&Path>) -> Result<Arc<ClientConfig>, String> {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(match ca_file {
        Some(path) => certificates(path)?,
        None => rustls_native_certs::load_native_certs().certs,
    });
    if roots.is_empty() {
        return Err(match ca_file {
            Some(path) => format!("ca_file {path:?} holds no certificate in PEM or DER form"),
            None => "this system has no CA certificates; set ca_file".to_owned(),
        });
    }
    #[allow(deprecated, reason = "ring is the one crypto provider throughout")]
    let builder = ClientConfig::builder_with_provider(Arc::new(rustls::crypto::ring::default_provider()));
    let builder = builder.with_safe_default_protocol_versions().map_err(|error| error.to_string())?;
    Ok(Arc::new(builder.with_root_certificates(roots).with_no_client_auth()))
}

fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>, String> {
    let bytes = std::fs::read(path).map_err(|error| format!("cannot read ca_file {path:?}: {error}"))?;
    let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
    if !text.contains("-----BEGIN") {
        // Windows exports a certificate as DER unless told otherwise.
        return Ok(vec![bytes.into()]);
    }
    let certificates: Result<_, _> = CertificateDer::pem_slice_iter(text.as_bytes()).collect();
    certificates.map_err(|error| format!("ca_file {path:?} is damaged: {error}"))
}
