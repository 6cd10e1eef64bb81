import { type ReactElement, useState } from "react";
import { graphql } from "../api/graphql";
import { useLiveQuery } from "../api/use-live-query";
import { addDays, money } from "../format";
import { BarChart } from "../parts/bar-chart";
import { Card, Figures } from "../parts/layout";
import { Loaded, Problem } from "../parts/states";
import { type Hotel, useHotels } from "./hotels";

const RoomRevenue = graphql(`
  query RoomRevenue($propertyId: ID!, $from: Date!, $to: Date!) {
    hotelOccupancy(propertyId: $propertyId, from: $from, to: $to) {
      currency occupancy roomRevenue { decimal currency }
      days { date occupancy roomRevenue { decimal currency } }
    }
  }`);

const STAY_EVENTS = /^(reservation|night_audit)\./;

function Report({ hotel, days }: { hotel: Hotel; days: number }): ReactElement {
  const query = useLiveQuery(
    RoomRevenue,
    { propertyId: hotel.id, from: addDays(hotel.today, 1 - days), to: hotel.today },
    { on: STAY_EVENTS },
  );
  return (
    <Loaded query={query}>
      {({ hotelOccupancy: report }) => (
        <>
          <Figures figures={{ Total: money(report.roomRevenue), Occupancy: `${Math.round(report.occupancy)}%` }} />
          <BarChart
            title={`Room revenue in ${report.currency} by night`}
            bars={report.days.map(({ date, occupancy, roomRevenue }) => ({
              date,
              value: Number(roomRevenue.decimal),
              text: `${money(roomRevenue)}, ${Math.round(occupancy)}% full`,
            }))}
          />
        </>
      )}
    </Loaded>
  );
}

/** By the night of the stay, however it was paid for, so it overlaps the orders and is never added to them. */
export function HotelRevenue({ days }: { days: number }): ReactElement {
  const { data, error, refresh } = useHotels();
  const [chosen, setChosen] = useState<string>();
  const hotels = data?.hotels.nodes ?? [];
  const hotel = hotels.find(({ id }) => id === chosen) ?? hotels[0];
  if (!hotel) return <Problem error={error} retry={refresh} />;
  const picker = hotels.length > 1 && (
    <select aria-label="Hotel" value={hotel.id} onChange={({ target }) => setChosen(target.value)}>
      {hotels.map(({ id, name }) => (
        <option key={id} value={id}>
          {name}
        </option>
      ))}
    </select>
  );
  return (
    <Card title="Room revenue" note={picker ? "By night" : `${hotel.name}, by night`} actions={picker}>
      <Report hotel={hotel} days={days} />
    </Card>
  );
}
