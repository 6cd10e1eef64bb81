import type { ReactElement } from "react";
import { graphql } from "../api/graphql";
import { useLiveQuery } from "../api/use-live-query";
import { useWorkspace } from "../api/workspace";
import { dateOf, words } from "../format";
import { FormButton } from "../parts/dialog";
import { Choice, Field, textIn } from "../parts/forms";
import { Badge, Screen } from "../parts/layout";
import { Loaded } from "../parts/states";
import { Pager, Table, usePages } from "../parts/table";

const Tokens = graphql(
  `query AccessTokens($after: String) { accessTokens(first: 25, after: $after) { nodes { id name role scopes lastCharacters expiresAt revokedAt } pageInfo { hasNextPage endCursor } } }`,
);
const Create = graphql(
  `mutation CreateAccessToken($input: CreateAccessTokenInput!) { createAccessToken(input: $input) { secret } }`,
);
const Revoke = graphql(`mutation RevokeAccessToken($id: ID!) { revokeAccessToken(id: $id) { id } }`);

const ROLES = ["OPERATOR", "STAFF", "MANAGER", "ADMIN", "OWNER"] as const;

function statusOf({ revokedAt, expiresAt }: { revokedAt: string | null; expiresAt: string }): string {
  if (revokedAt) return "REVOKED";
  return Date.parse(expiresAt) <= Date.now() ? "EXPIRED" : "ACTIVE";
}

function NewToken({ done }: { done: () => void }): ReactElement {
  return (
    <FormButton
      primary
      label="New token"
      title="New access token"
      verb="Create"
      submit={async (form, mutate) => {
        const days = Number(textIn(form, "days"));
        const input = {
          name: textIn(form, "name"),
          role: ROLES.find((role) => role === form.get("role")),
          scopes: textIn(form, "scopes")
            .split(/[\s,]+/)
            .filter(Boolean),
          expiresAt: days ? new Date(Date.now() + days * 86_400_000).toISOString() : undefined,
        };
        const { createAccessToken } = await mutate(Create, { input });
        done();
        return createAccessToken.secret;
      }}
    >
      <Field label="Name" name="name" placeholder="Door scanner" required />
      <Choice label="Role" name="role" options={ROLES.map((role) => [role, words(role)])} />
      <Field
        label="Scopes"
        name="scopes"
        hint="Such as orders.read checkins.write, or * for all that the role allows."
        autoCapitalize="none"
        required
      />
      <Field label="Days until it expires" name="days" type="number" min={1} max={36500} placeholder="365" />
    </FormButton>
  );
}

export function TokensScreen(): ReactElement {
  const { timezone } = useWorkspace().tenant;
  const pages = usePages();
  const query = useLiveQuery(Tokens, { after: pages.after });
  return (
    <Screen
      title="Access tokens"
      note="For your own apps and devices. None has more rights than its maker."
      actions={query.data && <NewToken done={query.refresh} />}
    >
      <div className="card">
        <Loaded query={query}>
          {({ accessTokens }) => (
            <>
              <Table
                rows={accessTokens.nodes}
                empty="No tokens yet."
                columns={{
                  Name: ({ name, lastCharacters }) => (
                    <>
                      {name}
                      <small>
                        Ends in <code>{lastCharacters}</code>
                      </small>
                    </>
                  ),
                  Role: ({ role }) => words(role),
                  Scopes: ({ scopes }) => <code>{scopes.join(", ")}</code>,
                  Expires: ({ expiresAt }) => <time dateTime={expiresAt}>{dateOf(expiresAt, timezone)}</time>,
                  Status: (token) => <Badge status={statusOf(token)} />,
                }}
                actions={(token) =>
                  statusOf(token) === "ACTIVE" && (
                    <FormButton
                      label="Revoke"
                      title={`Revoke ${token.name}?`}
                      verb="Revoke token"
                      submit={(_form, mutate) => mutate(Revoke, { id: token.id }).then(query.refresh)}
                    >
                      <p>Whatever uses it stops working at once. This cannot be undone.</p>
                    </FormButton>
                  )
                }
              />
              <Pager pages={pages} info={accessTokens.pageInfo} />
            </>
          )}
        </Loaded>
      </div>
    </Screen>
  );
}
