import { type ReactElement, useState } from "react";
import { graphql } from "../api/graphql";
import { useLiveQuery } from "../api/use-live-query";
import { useWorkspace } from "../api/workspace";
import { count, dateAndTime, words } from "../format";
import { Choice, Field } from "../parts/forms";
import { Card, Screen } from "../parts/layout";
import { Loaded } from "../parts/states";
import { Pager, Table, usePages } from "../parts/table";

const Usage = graphql(`
  query Usage($filter: ApiUsageFilter, $after: String) {
    apiUsage(first: 20, after: $after, filter: $filter, sort: MOST_USED) {
      nodes { name deprecationReason count lastUsedAt callers(first: 3) { totalCount nodes { clientName kind tokenName } } }
      pageInfo { hasNextPage endCursor }
    }
  }`);

const VIEWS = { Used: { used: true }, Deprecated: { deprecated: true }, Unused: { used: false } } as const;
type View = keyof typeof VIEWS;

export function UsageScreen(): ReactElement {
  const { timezone } = useWorkspace().tenant;
  const [view, setView] = useState<View>("Used");
  const [search, setSearch] = useState("");
  const filter = { ...VIEWS[view], search: search.trim() || null };
  const pages = usePages(JSON.stringify(filter));
  const query = useLiveQuery(Usage, { filter, after: pages.after }, { every: 15_000 });
  return (
    <Screen
      title="API usage"
      note="Which fields and routes your apps depend on."
      actions={
        <>
          <Field label="Name" type="search" value={search} onChange={({ target }) => setSearch(target.value)} />
          <Choice
            label="Show"
            value={view}
            onChange={({ target }) => setView(target.value as View)}
            options={Object.keys(VIEWS).map((name) => [name, name] as const)}
          />
        </>
      }
    >
      <Card title="Fields and routes" note="The most used first.">
        <Loaded query={query}>
          {({ apiUsage }) => (
            <>
              <Table
                rows={apiUsage.nodes.map((row) => ({ ...row, id: row.name }))}
                empty="Nothing to show. A request appears here after about 10 seconds."
                columns={{
                  Name: ({ name, deprecationReason }) => (
                    <>
                      <code>{name}</code>
                      {deprecationReason && <small>Deprecated: {deprecationReason}</small>}
                    </>
                  ),
                  Used: (row) => count(row.count, "time"),
                  Last: ({ lastUsedAt }) => lastUsedAt && dateAndTime(lastUsedAt, timezone),
                  By: ({ callers: { nodes, totalCount } }) => (
                    <>
                      {nodes
                        .map(
                          ({ clientName, kind, tokenName }) =>
                            `${clientName ?? "Unnamed"} (${tokenName ?? words(kind)})`,
                        )
                        .join(", ")}
                      {totalCount > nodes.length && <small>and {totalCount - nodes.length} more</small>}
                    </>
                  ),
                }}
              />
              <Pager pages={pages} info={apiUsage.pageInfo} />
            </>
          )}
        </Loaded>
      </Card>
    </Screen>
  );
}
