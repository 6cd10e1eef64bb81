import type { ReactElement } from "react";
import { graphql } from "../api/graphql";
import { useLiveQuery } from "../api/use-live-query";
import { Badge, Screen } from "../parts/layout";
import { Loaded } from "../parts/states";
import { Table } from "../parts/table";
import { DeliveryLog } from "./deliveries";
import { NewWebhook, WebhookActions } from "./webhook-forms";

// One page holds all that a tenant can have.
const Webhooks = graphql(`query Webhooks { webhooks(first: 50) { nodes { id url description events active } } }`);

export function WebhooksScreen(): ReactElement {
  const query = useLiveQuery(Webhooks, {});
  return (
    <Screen
      title="Webhooks"
      note="Signed events, sent to your own systems."
      actions={query.data && <NewWebhook done={query.refresh} />}
    >
      <section className="card" aria-label="Endpoints">
        <Loaded query={query}>
          {({ webhooks }) => (
            <Table
              rows={webhooks.nodes}
              empty="No webhooks yet."
              columns={{
                Endpoint: ({ url, description }) => (
                  <>
                    {url}
                    <small>{description}</small>
                  </>
                ),
                Events: ({ events }) => <code>{events.join(", ")}</code>,
                Status: ({ active }) => <Badge status={active ? "ACTIVE" : "PAUSED"} />,
              }}
              actions={(webhook) => <WebhookActions webhook={webhook} done={query.refresh} />}
            />
          )}
        </Loaded>
      </section>
      {query.data && <DeliveryLog />}
    </Screen>
  );
}
