import type { ReactElement } from "react";
import { graphql } from "../api/graphql";
import { useAction } from "../api/use-action";
import { useLiveQuery } from "../api/use-live-query";
import { words } from "../format";
import { Empty, Loaded, Problem } from "../parts/states";
import { Pager, usePages } from "../parts/table";
import { EntryPage } from "./entry-page";

/** Where the link in an invitation's e-mail leads. */
export const INVITATIONS_HASH = "#/invitations";

const MyInvitations = graphql(
  `query MyInvitations($after: String) { myInvitations(first: 20, after: $after) { nodes { role tenant { id name slug } } pageInfo { hasNextPage endCursor } } }`,
);
const Accept = graphql(`mutation AcceptInvitation($id: ID!) { acceptMembership(tenantId: $id) }`);
const Decline = graphql(`mutation DeclineInvitation($id: ID!) { leaveTenant(tenantId: $id) }`);

export function Invitations({ done }: { done(): void }): ReactElement {
  const pages = usePages();
  const query = useLiveQuery(MyInvitations, { after: pages.after });
  const { busy, error, run } = useAction();
  return (
    <EntryPage title="Invitations">
      <Problem error={error} />
      <Loaded query={query}>
        {({ myInvitations: { nodes, pageInfo } }) => (
          <div className="stack">
            {nodes.length === 0 && <Empty>You have no open invitation.</Empty>}
            {nodes.map(({ role, tenant: { id, name, slug } }) => (
              <div key={id}>
                <p>
                  <strong>{name}</strong> ({slug}) invites you as {words(role).toLowerCase()}.
                </p>
                <div className="actions">
                  <button
                    type="button"
                    disabled={busy}
                    onClick={() => run((mutate) => mutate(Accept, { id }).then(query.refresh))}
                  >
                    Accept
                  </button>
                  <button
                    type="button"
                    disabled={busy}
                    onClick={() => run((mutate) => mutate(Decline, { id }).then(query.refresh))}
                  >
                    Decline
                  </button>
                </div>
              </div>
            ))}
            <Pager pages={pages} info={pageInfo} />
          </div>
        )}
      </Loaded>
      <div className="actions">
        <button type="button" onClick={done}>
          Go to the console
        </button>
      </div>
    </EntryPage>
  );
}
