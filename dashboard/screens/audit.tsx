import type { ResultOf, VariablesOf } from "gql.tada";
import { type ReactElement, useState } from "react";
import { graphql } from "../api/graphql";
import { useLiveQuery } from "../api/use-live-query";
import { useWorkspace } from "../api/workspace";
import { dateAndTime, words } from "../format";
import { DialogButton } from "../parts/dialog";
import { Choice, Field, textIn } from "../parts/forms";
import { Badge, Screen } from "../parts/layout";
import { Loaded } from "../parts/states";
import { Pager, Table, usePages } from "../parts/table";

const Entries = graphql(`
  query AuditEntries($filter: AuditEntryFilter, $after: String) {
    auditEntries(first: 25, after: $after, filter: $filter) {
      nodes { id createdAt operation method path outcome errorCode financial requestId tokenId tokenName userId userEmail
        changes(first: 5) { totalCount nodes { action subject { type id label } fields { name hidden before { text } after { text } } } } }
      pageInfo { hasNextPage endCursor }
    }
  }`);
type Filter = VariablesOf<typeof Entries>["filter"];
type Changes = ResultOf<typeof Entries>["auditEntries"]["nodes"][number]["changes"];

const OUTCOMES = ["SUCCEEDED", "FAILED"] as const;

function filterIn(form: FormData): Filter {
  return {
    operation: textIn(form, "operation") || undefined,
    requestId: textIn(form, "requestId") || undefined,
    subject: textIn(form, "subject") ? { id: textIn(form, "subject") } : undefined,
    outcome: OUTCOMES.find((outcome) => outcome === form.get("outcome")),
    financial: form.get("kind") === "financial" || undefined,
  };
}

function ChangeList({ changes: { nodes, totalCount } }: { changes: Changes }): ReactElement {
  return (
    <>
      {nodes.map(({ action, subject, fields }, index) => (
        <section key={index}>
          <h3>
            {words(action)}: {subject.type} {subject.label ?? <code>{subject.id}</code>}
          </h3>
          <Table
            rows={fields.map((field) => ({ ...field, id: field.name }))}
            empty="No fields."
            columns={{
              Field: ({ name }) => <code>{name}</code>,
              Before: ({ hidden, before }) => (hidden ? "Hidden" : before?.text),
              After: ({ hidden, after }) => (hidden ? "Hidden" : after?.text),
            }}
          />
        </section>
      ))}
      {totalCount > nodes.length && <p>And {totalCount - nodes.length} more, which the API lists.</p>}
    </>
  );
}

export function AuditScreen(): ReactElement {
  const { timezone } = useWorkspace().tenant;
  const [filter, setFilter] = useState<Filter>({});
  const pages = usePages(JSON.stringify(filter));
  const query = useLiveQuery(Entries, { filter, after: pages.after }, { every: 15_000 });
  return (
    <Screen title="Audit log" note="Every change that staff or their tokens made or tried, newest first.">
      <form
        className="actions filters"
        onSubmit={(event) => {
          event.preventDefault();
          setFilter(filterIn(new FormData(event.currentTarget)));
        }}
      >
        <Field label="Operation" name="operation" placeholder="refundOrder" autoCapitalize="none" />
        <Field label="Request id" name="requestId" autoCapitalize="none" />
        <Field label="Changed id" name="subject" autoCapitalize="none" />
        <Choice
          label="Outcome"
          name="outcome"
          options={[["", "Any outcome"], ...OUTCOMES.map((outcome) => [outcome, words(outcome)] as const)]}
        />
        <Choice
          label="Kind"
          name="kind"
          options={[
            ["", "Any kind"],
            ["financial", "Financial"],
          ]}
        />
        <button type="submit">Filter</button>
      </form>
      <div className="card">
        <Loaded query={query}>
          {({ auditEntries }) => (
            <>
              <Table
                rows={auditEntries.nodes}
                empty="No entries match."
                columns={{
                  When: ({ createdAt }) => <time dateTime={createdAt}>{dateAndTime(createdAt, timezone)}</time>,
                  Operation: ({ operation, method, path }) => (
                    <>
                      {operation}
                      <small>
                        {method} {path}
                      </small>
                    </>
                  ),
                  By: ({ userId, userEmail, tokenId, tokenName }) => (
                    <>
                      {userId && (
                        <span title={userId}>
                          {userEmail ?? (
                            <>
                              User <code>{userId.slice(0, 8)}</code>
                            </>
                          )}
                        </span>
                      )}
                      <small title={tokenId}>Token {tokenName ?? <code>{tokenId.slice(0, 8)}</code>}</small>
                    </>
                  ),
                  Request: ({ requestId }) => <code>{requestId}</code>,
                  Outcome: ({ outcome, errorCode, financial }) => (
                    <>
                      <Badge status={outcome} /> {financial && <Badge status="FINANCIAL" />}
                      <small>{errorCode}</small>
                    </>
                  ),
                }}
                actions={({ operation, changes }) =>
                  changes.totalCount > 0 && (
                    <DialogButton label="Changes" title={operation}>
                      {(close) => (
                        <div className="stack">
                          <ChangeList changes={changes} />
                          <div className="actions">
                            <button type="button" onClick={close}>
                              Close
                            </button>
                          </div>
                        </div>
                      )}
                    </DialogButton>
                  )
                }
              />
              <Pager pages={pages} info={auditEntries.pageInfo} />
            </>
          )}
        </Loaded>
      </div>
    </Screen>
  );
}
