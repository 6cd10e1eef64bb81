import type { ReactElement } from "react";
import { graphql } from "../api/graphql";
import { useLiveQuery } from "../api/use-live-query";
import { Empty, Loaded } from "../parts/states";
import { Pager, usePages } from "../parts/table";

const AllTenants = graphql(
  `query AllTenants($after: String) { tenants(first: 20, after: $after) { nodes { id name } pageInfo { hasNextPage endCursor } } }`,
);

type Pick = (tenantId: string) => void;

export function TenantList({
  tenants,
  pick,
}: {
  tenants: readonly { id: string; name: string }[];
  pick: Pick;
}): ReactElement {
  if (tenants.length === 0) return <Empty>You have no tenant yet. Ask an admin to add you to theirs.</Empty>;
  return (
    <ul className="tenants">
      {tenants.map(({ id, name }) => (
        <li key={id}>
          <button type="button" onClick={() => pick(id)}>
            {name}
          </button>
        </li>
      ))}
    </ul>
  );
}

/** For a platform admin, who may open any. */
export function EveryTenant({ pick }: { pick: Pick }): ReactElement {
  const pages = usePages();
  const query = useLiveQuery(AllTenants, { after: pages.after });
  return (
    <Loaded query={query}>
      {({ tenants }) => (
        <>
          <TenantList tenants={tenants.nodes} pick={pick} />
          <Pager pages={pages} info={tenants.pageInfo} />
        </>
      )}
    </Loaded>
  );
}
