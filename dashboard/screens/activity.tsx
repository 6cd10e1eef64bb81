import { type ReactElement, useState, useSyncExternalStore } from "react";
import { type ActivityEvent, KEPT_EVENTS } from "../api/feed";
import type { Loadable } from "../api/use-live-query";
import { useWorkspace } from "../api/workspace";
import { dateAndTime } from "../format";
import { Choice } from "../parts/forms";
import { Screen } from "../parts/layout";
import { Empty, Loaded } from "../parts/states";
import { Table } from "../parts/table";

const NOTHING_YET = "Nothing has happened yet. Sales, bookings and check-ins will show here.";

function useActivity(): Loadable<readonly ActivityEvent[]> {
  const { feed } = useWorkspace();
  const { events, error } = useSyncExternalStore(feed.state.subscribe, feed.state.get);
  return { data: events, error, refresh: () => feed.follow() };
}

/** Without the seat changes, which come with every order and would crowd out the rest. */
export function LatestActivity(): ReactElement {
  const { timezone } = useWorkspace().tenant;
  return (
    <Loaded query={useActivity()}>
      {(events) =>
        events.length === 0 ? (
          <Empty>{NOTHING_YET}</Empty>
        ) : (
          <ol className="feed">
            {events
              .filter(({ type }) => type !== "seats.changed")
              .slice(0, 11)
              .map(({ cursor, summary, occurredAt }) => (
                <li key={cursor}>
                  {summary}
                  <small>
                    <time dateTime={occurredAt}>{dateAndTime(occurredAt, timezone)}</time>
                  </small>
                </li>
              ))}
          </ol>
        )
      }
    </Loaded>
  );
}

export function ActivityScreen(): ReactElement {
  const { timezone } = useWorkspace().tenant;
  const activity = useActivity();
  const [only, setOnly] = useState("");
  const types = [...new Set([only, ...(activity.data ?? []).map(({ type }) => type)])].filter(Boolean).sort();
  return (
    <Screen
      title="Activity"
      note={`The latest ${KEPT_EVENTS} events that you may see, from every domain.`}
      actions={
        <Choice
          label="Type"
          value={only}
          onChange={({ target }) => setOnly(target.value)}
          options={[["", "All types"], ...types.map((type) => [type, type] as const)]}
        />
      }
    >
      <div className="card">
        <Loaded query={activity}>
          {(events) => (
            <Table
              empty={NOTHING_YET}
              rows={events
                .filter(({ type }) => !only || type === only)
                .map((event) => ({ ...event, id: event.cursor }))}
              columns={{
                When: ({ occurredAt }) => <time dateTime={occurredAt}>{dateAndTime(occurredAt, timezone)}</time>,
                What: ({ summary }) => summary,
                Type: ({ type }) => <code>{type}</code>,
                Subject: ({ subject }) =>
                  subject && (
                    <span title={subject.id}>
                      {subject.type} <code>{subject.id.slice(0, 8)}</code>
                    </span>
                  ),
              }}
            />
          )}
        </Loaded>
      </div>
    </Screen>
  );
}
