import { readPackageFile } from "../files/package-files";
import { readConfig, settingNames } from "./config";

test("with nothing set, or set to nothing, the defaults apply", () => {
  expect(readConfig({ PORT: "", DATABASE_URL: " " }, false)).toMatchObject({
    host: "127.0.0.1",
    port: 4000,
    databaseUrl: null,
    settings: {
      dataDir: expect.stringMatching(/\.foyer$/),
      holdSeconds: 600,
      rates: { requestsPerMinute: 600 },
      publicDocs: false,
    },
  });
});

test.each([
  [{ PORT: "70000" }, "PORT must be a whole number from 0 to 65535"],
  [{ FOYER_RATE_LIMITS: "maybe" }, "FOYER_RATE_LIMITS must be on or off"],
  [
    { DATABASE_URL: "mysql://user:hunter2@db/foyer" },
    "DATABASE_URL must be a URL that starts with postgres:// or postgresql://",
  ],
  [{ FOYER_SECRET: "short" }, "FOYER_SECRET must be at least 32 characters"],
  [{ FOYER_JWT_ISSUER: "https://issuer.example" }, "FOYER_JWT_ISSUER needs FOYER_JWKS_URL or FOYER_JWT_SECRET"],
  [
    { FOYER_TRUSTED_PROXIES: "the proxy" },
    "FOYER_TRUSTED_PROXIES must be addresses or CIDR ranges, separated by commas",
  ],
])("%j is refused by name, without its value", (variables, message) => {
  expect(() => readConfig(variables, false)).toThrow(new Error(message));
});

test("the configuration page lists every setting", () => {
  const listed = [...readPackageFile("docs/configuration.md").matchAll(/^\| `([A-Z_]+)`/gm)].map(([, name]) => name);
  expect(listed.sort()).toEqual(settingNames(readConfig({}, false).modules).sort());
});
