import { type ReactElement, useState } from "react";
import { graphql } from "../api/graphql";
import { useAction } from "../api/use-action";
import { useLiveQuery } from "../api/use-live-query";
import { useWorkspace } from "../api/workspace";
import { count, dateAndTime, words } from "../format";
import { DialogButton } from "../parts/dialog";
import { Choice } from "../parts/forms";
import { Badge, Card } from "../parts/layout";
import { Loaded, Problem } from "../parts/states";
import { Pager, Table, usePages } from "../parts/table";

const Deliveries = graphql(`
  query Deliveries($filter: WebhookDeliveryFilter, $after: String) {
    webhookDeliveries(first: 20, after: $after, filter: $filter, newestFirst: true) {
      nodes { id eventType status simulated createdAt nextAttemptAt body webhook { url } attempts { at url responseStatus error milliseconds } }
      pageInfo { hasNextPage endCursor }
    }
  }`);
const Replay = graphql(`mutation ReplayDelivery($id: ID!) { replayWebhookDelivery(id: $id) { id } }`);

const STATUSES = ["PENDING", "DELIVERED", "DEAD"] as const;

export function DeliveryLog(): ReactElement {
  const { timezone } = useWorkspace().tenant;
  const [only, setOnly] = useState("");
  const pages = usePages(only);
  const filter = only ? { statuses: STATUSES.filter((status) => status === only) } : {};
  const query = useLiveQuery(Deliveries, { filter, after: pages.after }, { every: 3000 });
  const replay = useAction();
  return (
    <Card
      title="Deliveries"
      note="Newest first. A replay sends the same id and body."
      actions={
        <Choice
          label="Status"
          value={only}
          onChange={({ target }) => setOnly(target.value)}
          options={[["", "Any status"], ...STATUSES.map((status) => [status, words(status)] as const)]}
        />
      }
    >
      <Problem error={replay.error} />
      <Loaded query={query}>
        {({ webhookDeliveries }) => (
          <>
            <Table
              rows={webhookDeliveries.nodes}
              empty="No deliveries to show."
              columns={{
                When: ({ createdAt }) => <time dateTime={createdAt}>{dateAndTime(createdAt, timezone)}</time>,
                Event: ({ eventType, simulated }) => (
                  <>
                    <code>{eventType}</code>
                    {simulated && <small>Simulated</small>}
                  </>
                ),
                To: ({ webhook, attempts }) =>
                  attempts.length === 0 ? webhook.url : (attempts.at(-1)?.url ?? "Not recorded"),
                Tried: ({ attempts }) => (attempts.length === 0 ? "Not yet" : count(attempts.length, "time")),
                Status: ({ status, nextAttemptAt, attempts }) => (
                  <>
                    <Badge status={status} />
                    {nextAttemptAt && attempts.length > 0 && <small>Next {dateAndTime(nextAttemptAt, timezone)}</small>}
                  </>
                ),
              }}
              actions={({ id, eventType, body, attempts }) => (
                <>
                  <DialogButton label="Details" title={eventType}>
                    {(close) => (
                      <div className="stack">
                        <pre>
                          {body
                            ? JSON.stringify(JSON.parse(body), null, 2)
                            : "Your scopes do not cover this event's body."}
                        </pre>
                        <Table
                          rows={attempts.map((attempt, index) => ({ ...attempt, id: String(index) }))}
                          empty="Not tried yet."
                          columns={{
                            Tried: ({ at }) => dateAndTime(at, timezone),
                            To: ({ url }) => url ?? "Not recorded",
                            Answer: ({ responseStatus, error }) => responseStatus ?? error,
                            Took: ({ milliseconds }) => `${milliseconds} ms`,
                          }}
                        />
                        <div className="actions">
                          <button type="button" onClick={close}>
                            Close
                          </button>
                        </div>
                      </div>
                    )}
                  </DialogButton>
                  <button
                    type="button"
                    aria-disabled={replay.busy}
                    onClick={() => replay.run((mutate) => mutate(Replay, { id }).then(query.refresh))}
                  >
                    Replay
                  </button>
                </>
              )}
            />
            <Pager pages={pages} info={webhookDeliveries.pageInfo} />
          </>
        )}
      </Loaded>
    </Card>
  );
}
