import { useSubscription } from "@apollo/client/react";
import type { ResultOf } from "gql.tada";
import type { ReactElement } from "react";
import { graphql } from "../api/graphql";
import { useLiveQuery } from "../api/use-live-query";
import { groupBy, words } from "../format";
import { Figures } from "../parts/layout";
import { Empty, Loaded } from "../parts/states";
import { Pager, usePages } from "../parts/table";

const Seats = graphql(`
  query SeatMap($id: ID!, $after: String) {
    managedSession(id: $id) {
      id availableSeats seatCounts { sold held blocked }
      seats(first: 1000, after: $after) { nodes { id sector row number status } pageInfo { hasNextPage endCursor } }
    }
  }`);
const SeatChanged = graphql(`subscription SeatChanged($id: ID!) { seatChanged(sessionId: $id) { id status } }`);
type Seat = ResultOf<typeof Seats>["managedSession"]["seats"]["nodes"][number];

const SEAT_EVENTS = /^seats\./;
const STATUSES = ["AVAILABLE", "HELD", "SOLD", "BLOCKED"];

function Sector({ name, seats }: { name: string; seats: readonly Seat[] }): ReactElement {
  return (
    <section className="sector" aria-label={name}>
      <h2>{name}</h2>
      <div className="seat-rows">
        {groupBy(seats, ({ row }) => row).map(([row, inRow]) => (
          <div key={row} className="seat-row">
            <b>{row}</b>
            {inRow.map(({ id, number, status }) => {
              const label = `${name}, row ${row}, seat ${number}: ${status.toLowerCase()}`;
              return (
                <span key={id} className={`seat ${status.toLowerCase()}`} role="img" aria-label={label} title={label}>
                  {number}
                </span>
              );
            })}
          </div>
        ))}
      </div>
    </section>
  );
}

export function SeatMap({ sessionId }: { sessionId: string }): ReactElement {
  const pages = usePages();
  // The subscription repaints a seat at once, through the cache. The slower reads bring the counts and mend any gap.
  useSubscription(SeatChanged, { variables: { id: sessionId }, ignoreResults: true });
  const query = useLiveQuery(Seats, { id: sessionId, after: pages.after }, { on: SEAT_EVENTS, cached: true });
  return (
    <Loaded query={query}>
      {({ managedSession: { seats, seatCounts, availableSeats } }) =>
        seats.nodes.length === 0 ? (
          <Empty>This session has no reserved seats.</Empty>
        ) : (
          <>
            <Figures
              figures={{
                Available: availableSeats,
                Held: seatCounts.held,
                Sold: seatCounts.sold,
                Blocked: seatCounts.blocked,
              }}
            />
            {groupBy(seats.nodes, ({ sector }) => sector).map(([name, inSector]) => (
              <Sector key={name} name={name} seats={inSector} />
            ))}
            <ul className="legend" aria-hidden="true">
              {STATUSES.map((status) => (
                <li key={status}>
                  <span className={`seat ${status.toLowerCase()}`} />
                  {words(status)}
                </li>
              ))}
            </ul>
            <Pager pages={pages} info={seats.pageInfo} />
          </>
        )
      }
    </Loaded>
  );
}
