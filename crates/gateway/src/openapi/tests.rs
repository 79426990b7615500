use actix_web::http::Method;
use serde_json::{Value, json};

use crate::{Need, RouteInfo};

fn document(source: &str) -> Result<Value, String> {
    let need = Need::AnonymousOr(&["look"]);
    let route = RouteInfo { surface: "zoo", method: Method::GET, path: "/cats/{id}", need, summary: "", body_limit: 0 };
    super::document(&[("zoo", source)], &[route])
}

#[test]
fn a_route_without_a_description_and_the_reverse_are_both_named() {
    assert_eq!(
        document("routes.'GET /dogs' = { id = 'dogs' }").unwrap_err(),
        "openapi.toml of zoo: GET /cats/{id} is not described; GET /dogs is no route"
    );
}

#[test]
fn a_misspelt_type_or_key_is_a_fault() {
    for (details, fault) in [("200 = 'Kat[]'", "\"Kat\" is no type"), ("qeury = {}", "\"qeury\" is neither")] {
        let found = document(&format!("routes.'GET /cats/{{id}}' = {{ id = 'cat', {details} }}")).unwrap_err();
        assert!(found.contains(fault), "{found}");
    }
}

#[test]
fn the_notation_expands_to_json_schema() {
    let source = r#"
        security.key = { type = "http", scheme = "bearer" }
        fields.Looks = { coat = "'long'|'short' # Its fur" }
        schemas.Cat = { _with = ["?Looks"], kittens = "Cat[]|null", toys = "?boolean{}" }
        routes."GET /cats/{id}" = { id = "showCat", 200 = "Cat" }"#;
    let document = document(source).unwrap();
    let kittens = json!({"type": "array", "items": {"$ref": "#/components/schemas/ZooCat"}});
    let properties = json!({
        "coat": {"type": "string", "enum": ["long", "short"], "description": "Its fur"},
        "kittens": {"anyOf": [kittens, {"type": "null"}]},
        "toys": {"type": "object", "additionalProperties": {"type": "boolean"}},
    });
    let cat = json!({"type": "object", "properties": properties, "required": ["kittens"]});
    assert_eq!(document["components"]["schemas"]["ZooCat"], cat);
    let operation = &document["paths"]["/cats/{id}"]["get"];
    assert_eq!(operation["operationId"], "zooShowCat");
    assert_eq!(operation["security"], json!([{"ZooKey": ["look"]}, {}]));
}
