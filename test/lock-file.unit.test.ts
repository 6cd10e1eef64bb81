import { minVersion, satisfies } from "semver";
import { engines } from "../package.json";
import { packages } from "../package-lock.json";

test("every locked package supports the oldest Node that Foyer does", () => {
  const needs = Object.entries(packages).map(([path, locked]) => ({ path, node: locked.engines?.node ?? "*" }));
  expect(needs.filter(({ node }) => !satisfies(minVersion(engines.node), node))).toEqual([]);
});
