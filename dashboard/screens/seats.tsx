import { type ReactElement, useState } from "react";
import { graphql } from "../api/graphql";
import { useLiveQuery } from "../api/use-live-query";
import { dateOf, timeOf } from "../format";
import { Choice } from "../parts/forms";
import { Screen } from "../parts/layout";
import { Empty, Loaded } from "../parts/states";
import { SampleSales } from "./sample-sales";
import { SeatMap } from "./seat-map";

const Events = graphql(
  `query PublishedEvents { managedEvents(first: 200, filter: { status: PUBLISHED }) { nodes { id name } } }`,
);
const Sessions = graphql(
  `query EventSessions($id: ID!) { managedEvent(id: $id) { timezone sessions(first: 200) { nodes { id name startsAt endsAt } } } }`,
);

function EventSeats({ eventId, picker }: { eventId: string; picker: ReactElement }): ReactElement {
  const query = useLiveQuery(Sessions, { id: eventId });
  const [chosen, setChosen] = useState<string>();
  const zone = query.data?.managedEvent.timezone ?? "UTC";
  const sessions = query.data?.managedEvent.sessions.nodes ?? [];
  const session =
    sessions.find(({ id }) => id === chosen) ??
    sessions.find(({ endsAt }) => Date.parse(endsAt) > Date.now()) ??
    sessions.at(-1);
  return (
    <>
      <div className="actions filters">
        {picker}
        {session && (
          <Choice
            label="Session"
            value={session.id}
            onChange={({ target }) => setChosen(target.value)}
            options={sessions.map(({ id, name, startsAt }) => [
              id,
              `${dateOf(startsAt, zone)}, ${timeOf(startsAt, zone)} · ${name}`,
            ])}
          />
        )}
        {session && <SampleSales key={session.id} sessionId={session.id} />}
      </div>
      <div className="card">
        <Loaded query={query}>
          {() =>
            session ? <SeatMap key={session.id} sessionId={session.id} /> : <Empty>This event has no sessions.</Empty>
          }
        </Loaded>
      </div>
    </>
  );
}

export function SeatsScreen(): ReactElement {
  const query = useLiveQuery(Events, {});
  const [chosen, setChosen] = useState<string>();
  return (
    <Screen title="Seats" note="Each seat changes as it is held, sold or freed.">
      <Loaded query={query}>
        {({ managedEvents: { nodes: events } }) => {
          const event = events.find(({ id }) => id === chosen) ?? events[0];
          if (!event) return <Empty>No event is published.</Empty>;
          return (
            <EventSeats
              eventId={event.id}
              picker={
                <Choice
                  label="Event"
                  value={event.id}
                  onChange={({ target }) => setChosen(target.value)}
                  options={events.map(({ id, name }) => [id, name])}
                />
              }
            />
          );
        }}
      </Loaded>
    </Screen>
  );
}
