import { unknownSettings } from "./unknown-settings";

test.each([
  ["FOYER_PUBLIC_ULR", "did you mean FOYER_PUBLIC_URL?"],
  ["FOYER_RATE_LIMIT", "did you mean FOYER_RATE_LIMITS?"],
  ["FOYER_DATADIR", "did you mean FOYER_DATA_DIR?"],
  ["foyer_secret", "did you mean FOYER_SECRET?"],
  ["FOYER_DATABASE_URL", "did you mean DATABASE_URL?"],
  ["FOYER_PORT", "did you mean PORT?"],
  ["FOYER_COLOUR_SCHEME", "docs/configuration.md lists them all"],
])("%s: %s", (name, advice) => {
  expect(unknownSettings({ [name]: "hunter2" })).toEqual([`${name} is not a setting and is ignored; ${advice}`]);
});

test("settings, empty variables and other programs' variables get no warning", () => {
  const kubernetes = { FOYER_PORT: "tcp://10.0.0.1:80", FOYER_SERVICE_HOST: "10.0.0.1", FOYER_PORT_80_TCP_PORT: "80" };
  expect(unknownSettings({ FOYER_SECRET: "a", FOYER_SECRT: " ", FOYER_BIND: "a", HOME: "/", ...kubernetes })).toEqual(
    [],
  );
});
