import { ApolloProvider } from "@apollo/client/react";
import { type ReactElement, type ReactNode, useEffect, useState } from "react";
import { clientFor } from "../api/client";
import { type Connection, connect } from "../api/connection";
import { graphql } from "../api/graphql";
import { changeSession, type Session } from "../api/session";
import { useLiveQuery } from "../api/use-live-query";
import { type Tenant, WorkspaceContext } from "../api/workspace";
import { words } from "../format";
import { Loaded } from "../parts/states";
import { Shell } from "../shell";
import { EntryPage } from "./entry-page";
import { INVITATIONS_HASH, Invitations } from "./invitations";
import { SignOutButton } from "./sign-out";
import { EveryTenant, TenantList } from "./tenant-picker";

const WhoAmI = graphql(
  `query WhoAmI { viewer { role platformAdmin user { email name } tenant { id name timezone sandbox } memberships { tenant { id name } } } }`,
);

function OpenTenant({
  session,
  tenant,
  children,
}: {
  session: Session;
  tenant: Tenant;
  children: ReactNode;
}): ReactElement | null {
  const [connection, setConnection] = useState<Connection>();
  // A renewed token needs no new connection: the credentials are read afresh for each request.
  const [opening] = useState({ ...session, tenantId: tenant.id });
  useEffect(() => {
    const opened = connect(opening);
    setConnection(opened);
    return opened.close;
  }, [opening]);
  if (!connection) return null;
  return (
    <ApolloProvider client={connection.client}>
      <WorkspaceContext.Provider value={{ ...connection, tenant }}>{children}</WorkspaceContext.Provider>
    </ApolloProvider>
  );
}

function Viewer({ session }: { session: Session }): ReactElement {
  const query = useLiveQuery(WhoAmI, {});
  const viewer = query.data?.viewer;
  const pick = (tenantId?: string): void => changeSession(session, { tenantId });

  if (!viewer?.tenant || !viewer.role) {
    return (
      <EntryPage title={viewer ? "Choose a tenant" : "Signing in"}>
        <Loaded query={query}>
          {({ viewer: { platformAdmin, memberships } }) =>
            platformAdmin ? (
              <EveryTenant pick={pick} />
            ) : (
              <TenantList tenants={memberships.map(({ tenant }) => tenant)} pick={pick} />
            )
          }
        </Loaded>
        <div className="actions">
          <SignOutButton session={session} />
        </div>
      </EntryPage>
    );
  }
  return (
    <OpenTenant key={viewer.tenant.id} session={session} tenant={viewer.tenant}>
      <Shell>
        <p>
          {viewer.user.email ?? viewer.user.name}
          <small>{words(viewer.role)}</small>
        </p>
        <div className="actions">
          {(viewer.platformAdmin || viewer.memberships.length > 1) && (
            <button type="button" onClick={() => pick()}>
              Switch tenant
            </button>
          )}
          <SignOutButton session={session} />
        </div>
      </Shell>
    </OpenTenant>
  );
}

export function SignedIn({ session }: { session: Session }): ReactElement {
  const [client] = useState(() => clientFor(session));
  const [isAnswering, setAnswering] = useState(location.hash === INVITATIONS_HASH);
  const done = (): void => {
    location.hash = "";
    setAnswering(false);
  };
  return (
    <ApolloProvider client={client}>
      {isAnswering ? <Invitations done={done} /> : <Viewer session={session} />}
    </ApolloProvider>
  );
}
