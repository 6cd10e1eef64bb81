import type { ReactElement } from "react";
import { graphql } from "../api/graphql";
import { useLiveQuery } from "../api/use-live-query";
import { FormButton } from "../parts/dialog";
import { Choice, Field, textIn } from "../parts/forms";
import { Loaded } from "../parts/states";

const EventTypes = graphql(`query WebhookEventTypes { webhookEventTypes { name allowed } }`);
const Create = graphql(
  `mutation CreateWebhook($input: CreateWebhookInput!) { createWebhook(input: $input) { secret } }`,
);
const Edit = graphql(
  `mutation EditWebhook($id: ID!, $input: UpdateWebhookInput!) { updateWebhook(id: $id, input: $input) { id } }`,
);
const Delete = graphql(`mutation DeleteWebhook($id: ID!) { deleteWebhook(id: $id) }`);
const Simulate = graphql(
  `mutation SimulateEvent($id: ID!, $input: SimulateWebhookEventInput!) { simulateWebhookEvent(webhookId: $id, input: $input) { id } }`,
);

interface Webhook {
  readonly id: string;
  readonly url: string;
  readonly description: string | null;
  readonly events: readonly string[];
  readonly active: boolean;
}

function WebhookFields({ webhook }: { webhook?: Webhook }): ReactElement {
  const query = useLiveQuery(EventTypes, {});
  return (
    <>
      <Field label="URL" name="url" type="url" defaultValue={webhook?.url} required />
      <Field label="Description" name="description" defaultValue={webhook?.description ?? ""} />
      <fieldset>
        <legend>Events</legend>
        <Loaded query={query}>
          {({ webhookEventTypes }) => (
            <div className="checks">
              {webhookEventTypes
                .filter(({ allowed, name }) => allowed || webhook?.events.includes(name))
                .map(({ name }) => (
                  <label key={name}>
                    <input type="checkbox" name="events" value={name} defaultChecked={webhook?.events.includes(name)} />{" "}
                    {name}
                  </label>
                ))}
            </div>
          )}
        </Loaded>
      </fieldset>
      <label>
        <input type="checkbox" name="active" defaultChecked={webhook?.active ?? true} /> Active. A paused webhook is
        sent no new events.
      </label>
    </>
  );
}

function inputIn(form: FormData): Omit<Webhook, "id" | "events"> & { events: string[] } {
  return {
    url: textIn(form, "url"),
    description: textIn(form, "description") || null,
    events: form.getAll("events").map(String),
    active: form.has("active"),
  };
}

export function NewWebhook({ done }: { done: () => void }): ReactElement {
  return (
    <FormButton
      primary
      label="New webhook"
      title="New webhook"
      verb="Create"
      submit={async (form, mutate) => {
        const { createWebhook } = await mutate(Create, { input: inputIn(form) });
        done();
        return createWebhook.secret;
      }}
    >
      <WebhookFields />
    </FormButton>
  );
}

export function WebhookActions({ webhook, done }: { webhook: Webhook; done: () => void }): ReactElement {
  const { id, url, events } = webhook;
  return (
    <>
      <FormButton
        label="Simulate"
        title="Simulate an event"
        verb="Send"
        submit={(form, mutate) =>
          mutate(Simulate, {
            id,
            input: { eventType: textIn(form, "type") || undefined, dataJson: textIn(form, "data") || undefined },
          }).then(done)
        }
      >
        <p>
          It goes to <code>{url}</code>, signed and marked as a test.
          {!webhook.active && " It waits until the webhook is active again."}
        </p>
        <Choice
          label="Type"
          name="type"
          options={[["", "webhook.test"], ...events.map((name) => [name, name] as const)]}
        />
        <Field label="Data" name="data" hint="A JSON object. If left empty, that of a recent real event of the type." />
      </FormButton>
      <FormButton
        label="Edit"
        title="Edit webhook"
        verb="Save"
        submit={(form, mutate) => mutate(Edit, { id, input: inputIn(form) }).then(done)}
      >
        <WebhookFields webhook={webhook} />
      </FormButton>
      <FormButton
        label="Delete"
        title="Delete this webhook?"
        verb="Delete webhook"
        submit={(_form, mutate) => mutate(Delete, { id }).then(done)}
      >
        <p>
          Nothing more is sent to <code>{url}</code>, and its deliveries are erased. This cannot be undone.
        </p>
      </FormButton>
    </>
  );
}
