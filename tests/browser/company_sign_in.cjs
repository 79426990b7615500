// Signs in through the Keycloak at ISSUER_URL: first as ben, whom no allow fits, and then as ana, who adds a grant.
const assert = require("node:assert/strict");
const { visit } = require("./visitor.cjs");

const { ISSUER_URL, PASSWORD } = process.env;

async function giveName(page, name) {
  // Asked to sign in again, Keycloak offers only the same person until it is told to start over.
  if (await page.locator("#reset-login").count()) {
    await page.click("#reset-login");
  }
  await page.fill("#username", name);
  await page.fill("#password", PASSWORD);
  await page.click("#kc-login");
  await page.waitForURL((url) => !url.href.startsWith(ISSUER_URL));
}

async function journey(person, page) {
  await page.goto("/sign-in/callback?state=stale&code=stale");
  await person.inspect("issuer-failed", "The sign-in failed", "no sign-in under way");
  await person.follow("Back to the sign-in page");
  await person.inspect("issuer-sign-in", "Sign in with Keycloak");
  await person.follow("Sign in with Keycloak");
  await giveName(page, "ben");
  await person.inspect("issuer-no-access", "No access", "oidc:Keycloak:ben", "No [[issuer.allow]] fits");
  assert.equal((await page.request.get("/people", { maxRedirects: 0 })).status(), 303);

  await person.follow("Use another account at Keycloak");
  await giveName(page, "ana");
  await person.follow("Add a grant");
  await person.type("Group", "testers");
  await person.type("Role", "reporter");
  await person.follow("Preview", "Add the grant", "History");
  await person.inspect("issuer-history", "oidc:Keycloak:ana", "testers");
  await person.follow("Sign out");
  await person.inspect("issuer-signed-out", "Sign in with Keycloak");
}

// Chromium reports the two pages of refusal by their status.
visit({}, journey, (fault) => fault.startsWith(ISSUER_URL) || /responded with a status of 40[03]/.test(fault));
