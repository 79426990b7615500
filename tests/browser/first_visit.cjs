// A server with no mappings and no directory, in a browser that runs no scripts.
const { visit } = require("./visitor.cjs");

visit({ javaScriptEnabled: false }, async (admin) => {
  await admin.signIn();
  await admin.inspect("empty-mappings", "No mappings yet");
  await admin.follow("People");
  await admin.inspect("empty-people", "No people yet");
  await admin.follow("Scopes", "main");
  await admin.inspect("empty-scope", "Nobody yet");
  await admin.follow("Health");
  await admin.inspect("empty-health", "No directory is configured", "Nothing to mend");
  await admin.follow("Mappings", "Add the first one");
  await admin.type("Group", "devs");
  await admin.type("Role", "developer");
  await admin.follow("Preview");
  await admin.inspect("empty-preview", "no directory is configured");
  await admin.follow("Add the mapping");
  await admin.inspect("empty-mapping", "The mapping was added");
});
