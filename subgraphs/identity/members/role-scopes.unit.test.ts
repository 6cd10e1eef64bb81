import { ANONYMOUS, isAtLeast, ROLES } from "#kernel";
import { buildSubgraph, declarationsOf } from "#kernel/internal";
import { MODULES, SUBGRAPHS } from "../../../test/support/modules";
import { scopesOfRole } from "./role-scopes";

const operations = SUBGRAPHS.map(buildSubgraph).flatMap(({ declared }) =>
  ["query", "mutation", "subscription"].flatMap((kind) => Object.values(declared.getRootType(kind)?.getFields() ?? {})),
);

/** The operations and event types that the role opens to a token with these scopes. */
function openedTo(role, scopes) {
  const user = { ...ANONYMOUS, credential: { kind: "access_token" }, userId: "user", scopes };
  const admits = (field, actor) => declarationsOf(field).access.refusal(actor) === null;
  const member = { ...user, tenantId: "tenant", role };
  return [
    ...operations.filter((field) => admits(field, member) && !admits(field, user)).map(({ name }) => name),
    ...[...MODULES.audiences]
      .filter(([, needs]) => isAtLeast(role, needs.role) && (scopes.includes("*") || scopes.includes(needs.scope)))
      .map(([name]) => name),
  ];
}

test.each(ROLES)("the scopes of the role %s open all that the role does", (role) => {
  expect(openedTo(role, scopesOfRole(MODULES, role))).toEqual(openedTo(role, ["*"]));
});

test.each(ROLES)("each scope of the role %s is of some use to it", (role) => {
  const withNone = openedTo(role, []).length;
  expect(scopesOfRole(MODULES, role).filter((scope) => openedTo(role, [scope]).length === withNone)).toEqual([]);
});
