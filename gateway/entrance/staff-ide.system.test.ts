import { useApp } from "#test";
import { consoleLink } from "../../server/http/console";
import { CHROMIUM, useBrowser } from "../../test/support/browser";

(CHROMIUM ? describe : describe.skip)("with the graph closed to all but staff", () => {
  const app = useApp({ env: { FOYER_INTROSPECTION: "staff", FOYER_TRUSTED_DOCUMENTS: "strict" } });
  const newTab = useBrowser(app);

  test("the IDE asks for a token, and reads the schema with it", async () => {
    const [tenant, stranger] = [await app.newTenant(), await app.newUser()];
    const tab = await newTab();
    await tab.goto(`${app.url}/graphql`);
    const enter = async ({ token }) => {
      await tab.getByLabel("Your token").fill(token);
      await tab.keyboard.press("Enter");
    };
    await enter(stranger);
    await tab.getByText("That token does not open it.").waitFor();
    const introspection = tab.waitForResponse((reply) => reply.request().method() === "POST");
    await enter(tenant);
    expect((await (await introspection).json()).data.__schema.queryType.name).toBe("Query");
  });

  test("the console signs in by e-mail, and shows its own usage", async () => {
    const { email } = await app.newTenant();
    const tab = await newTab();
    await tab.goto(`${consoleLink(app.url)}#/usage`);
    await tab.getByLabel("E-mail address").fill(email);
    await tab.keyboard.press("Enter");
    await tab.getByLabel("Code").waitFor();
    await tab.getByLabel("Code").fill(/\b\d{6}\b/.exec((await app.mailTo(email)).at(-1).text)[0]);
    await tab.keyboard.press("Enter");
    await tab.getByRole("heading", { name: "API usage" }).waitFor();
    await app.foyer.services.ports.usage.flush(app.foyer.services);
    await tab.getByLabel("Name").fill("query.viewer");
    await tab.getByRole("row", { name: /Query\.viewer.*foyer-console \(Staff\)/ }).waitFor();
  });
});
