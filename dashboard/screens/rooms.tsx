import type { ResultOf } from "gql.tada";
import { type ReactElement, useState } from "react";
import { graphql } from "../api/graphql";
import { useLiveQuery } from "../api/use-live-query";
import { count, groupBy, shortDate } from "../format";
import { Choice } from "../parts/forms";
import { Badge, Figures, Screen } from "../parts/layout";
import { Empty, Loaded } from "../parts/states";
import { Pager, usePages } from "../parts/table";
import { useHotels } from "./hotels";

const Rooms = graphql(`
  query RoomBoard($propertyId: ID!, $after: String) {
    hotelRooms(propertyId: $propertyId, first: 200, after: $after, filter: { active: true }) {
      totalCount
      nodes { id name floor status occupied roomType { name } openTasks { id } reservation { checkOut guest { name } } }
      pageInfo { hasNextPage endCursor }
    }
    occupied: hotelRooms(propertyId: $propertyId, first: 1, filter: { active: true, occupied: true }) { totalCount }
    dirty: hotelRooms(propertyId: $propertyId, first: 1, filter: { active: true, status: [DIRTY] }) { totalCount }
    outOfOrder: hotelRooms(propertyId: $propertyId, first: 1, filter: { active: true, status: [OUT_OF_ORDER] }) { totalCount }
  }`);
type Room = ResultOf<typeof Rooms>["hotelRooms"]["nodes"][number];

const ROOM_EVENTS = /^(room|reservation|housekeeping)\./;

function RoomTile({
  room: { name, status, occupied, roomType, reservation, openTasks },
}: {
  room: Room;
}): ReactElement {
  return (
    <li className={occupied ? "room occupied" : "room"}>
      <header>
        <b>{name}</b>
        <Badge status={status} />
      </header>
      <small>{roomType.name}</small>
      <p>{reservation?.guest.name ?? (occupied ? "Occupied" : "Vacant")}</p>
      <small>
        {[
          reservation && `Until ${shortDate(reservation.checkOut)}`,
          openTasks.length > 0 && count(openTasks.length, "task"),
        ]
          .filter(Boolean)
          .join(" · ")}
      </small>
    </li>
  );
}

function RoomBoard({ propertyId }: { propertyId: string }): ReactElement {
  const pages = usePages(propertyId);
  const query = useLiveQuery(Rooms, { propertyId, after: pages.after }, { on: ROOM_EVENTS, every: 20_000 });
  return (
    <Loaded query={query}>
      {({ hotelRooms: rooms, occupied, dirty, outOfOrder }) =>
        rooms.totalCount === 0 ? (
          <Empty>This hotel has no rooms.</Empty>
        ) : (
          <>
            <Figures
              figures={{
                Occupied: occupied.totalCount,
                Vacant: rooms.totalCount - occupied.totalCount,
                Dirty: dirty.totalCount,
                "Out of order": outOfOrder.totalCount,
              }}
            />
            {groupBy(rooms.nodes, ({ floor }) => (floor ? `Floor ${floor}` : "Rooms")).map(([floor, onFloor]) => (
              <section key={floor} className="floor" aria-label={floor}>
                <h2>{floor}</h2>
                <ul>
                  {onFloor.map((room) => (
                    <RoomTile key={room.id} room={room} />
                  ))}
                </ul>
              </section>
            ))}
            <Pager pages={pages} info={rooms.pageInfo} />
          </>
        )
      }
    </Loaded>
  );
}

export function RoomsScreen(): ReactElement {
  const query = useHotels();
  const [chosen, setChosen] = useState<string>();
  const hotels = query.data?.hotels.nodes ?? [];
  const hotel = hotels.find(({ id }) => id === chosen) ?? hotels[0];
  return (
    <Screen
      title="Rooms"
      note="Who is in, and what housekeeping has left to do."
      actions={
        hotel && (
          <Choice
            label="Hotel"
            value={hotel.id}
            onChange={({ target }) => setChosen(target.value)}
            options={hotels.map(({ id, name }) => [id, name])}
          />
        )
      }
    >
      <div className="card">
        <Loaded query={query}>
          {() => (hotel ? <RoomBoard propertyId={hotel.id} /> : <Empty>This tenant has no hotel.</Empty>)}
        </Loaded>
      </div>
    </Screen>
  );
}
