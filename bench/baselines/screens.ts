// One handler for each of the console's busiest screens, chosen by the operation's name. No document is parsed.
import type { FastifyInstance } from "fastify";
import type { QueryResultRow } from "pg";
import { pool, refusal, rows, tokenHashIn } from "./database";

type Variables = Readonly<Record<string, string>>;
type Screen = (tenant: QueryResultRow, variables: Variables) => Promise<object>;

const TENANT_OF_TOKEN = `
  select tenants.id, timezone from identity.access_tokens join identity.tenants on tenants.id = tenant_id
  where secret_hash = $1 and revoked_at is null and expires_at > now()`;

const SALES = `
  select currency, (moment at time zone $2)::date as date, sum(orders)::bigint as orders, sum(net)::bigint as net
  from (
    select currency, paid_at as moment, 1 as orders, total as net from commerce.orders
    where tenant_id = $1 and paid_at >= $3::date::timestamp at time zone $2 and paid_at < ($4::date + 1)::timestamp at time zone $2
    union all
    select currency, created_at, 0, -amount from commerce.refunds
    where tenant_id = $1 and created_at >= $3::date::timestamp at time zone $2
      and created_at < ($4::date + 1)::timestamp at time zone $2 and reason is not null and status <> 'failed'
  ) as movements group by 1, 2 order by 1, 2`;

const NIGHTS = `
  select days.date, properties.currency, coalesce(rooms_sold, sold.rooms, 0) as sold,
    coalesce(room_revenue, sold.revenue, 0)::bigint as revenue,
    coalesce(rooms_total, (select count(*) from stays.rooms where property_id = $2 and active)) as rooms
  from stays.properties, (select $3::date + step as date from generate_series(0, $4::date - $3::date) as step) as days
  left join (
    select date, count(*) as rooms, sum(rate - discount) as revenue from stays.room_nights
    where property_id = $2 and date between $3 and $4 and not released group by date) as sold using (date)
  left join stays.night_audits as audits on audits.property_id = $2 and audits.date = days.date
  where properties.id = $2 and properties.tenant_id = $1 order by days.date`;

const ROOMS = `
  select rooms.id, rooms.number, rooms.name, floor, upper(rooms.status) as status, types.name as type, check_out,
    first_name || coalesce(' ' || last_name, '') as guest,
    array(select id::text from stays.housekeeping_tasks
      where room_id = rooms.id and status in ('pending', 'started') order by number) as tasks
  from (select * from stays.rooms where tenant_id = $1 and property_id = $2 and active order by number limit 201) as rooms
  join stays.room_types as types on types.id = room_type_id
  left join lateral (
    select check_out, first_name, last_name from stays.reservations join identity.customers on customers.id = customer_id
    where reservations.id = reservation_id limit 1) as stay on true
  order by rooms.number`;

const ROOM_COUNTS = `
  select count(*) as total, count(reservation_id) as occupied, count(*) filter (where status = 'dirty') as dirty,
    count(*) filter (where id in (select room_id from stays.room_outages where property_id = $2 and under_way)) as broken
  from stays.rooms where tenant_id = $1 and property_id = $2 and active`;

const APPOINTMENTS = `
  select id, starts_at, ends_at, upper(status) as status, price, currency, contact_name as contact,
    (select name from appointments.services where id = service_id) as service,
    (select name from appointments.resources where id = resource_id) as resource
  from appointments.bookings
  where tenant_id = $1 and starts_at >= $3::date::timestamp at time zone $2 and starts_at < ($3::date + 1)::timestamp at time zone $2
  order by starts_at, id limit 51`;

const SEAT_COUNTS = `
  select seat_count, held, sold, (select count(*) from events.seats where session_id = $2 and blocked) as blocked
  from events.sessions, (
    select count(*) filter (where state = 'held' and expires_at > now()) as held, count(*) filter (where state = 'sold') as sold
    from events.seat_claims where session_id = $2 and state in ('held', 'sold')) as claims
  where id = $2 and tenant_id = $1`;

const SEATS = `
  select seats.id, seats.sector, seats."row", seats.number,
    case when state = 'sold' then 'SOLD' when expires_at > now() then 'HELD' when blocked then 'BLOCKED' else 'AVAILABLE' end as status,
    'Seat' as "__typename"
  from (select * from events.seats where session_id = $1 order by sector, "row", number limit 1001) as seats
  left join events.seat_claims on seat_id = seats.id and state <> 'released'
  order by seats.sector, seats."row", seats.number`;

function money(amount: number, currency: string): object {
  return { decimal: currency === "IDR" ? String(amount) : (amount / 100).toFixed(2), currency, __typename: "Money" };
}

function total(list: readonly QueryResultRow[], column: string): number {
  return list.reduce((sum, row) => sum + row[column], 0);
}

/** `found` has one row more than a page if there is another page. */
function pageInfo(found: readonly QueryResultRow[], size: number, ...sortedBy: string[]): object {
  const last = found[Math.min(size, found.length) - 1];
  const endCursor = Buffer.from(JSON.stringify(sortedBy.map((column) => last?.[column]))).toString("base64url");
  return { hasNextPage: found.length > size, endCursor, __typename: "PageInfo" };
}

const sales: Screen = async ({ id, timezone }, { from = "", to = "" }) => {
  const found = await rows(pool, SALES, id, timezone, from, to);
  const salesByDay = [...new Set<string>(found.map(({ currency }) => currency))].map((currency) => {
    const own = found.filter((row) => row.currency === currency);
    const byDate = new Map(own.map((row) => [row.date, row]));
    const figures = (orders = 0, net = 0): object => ({
      orders,
      net: money(net, currency),
      __typename: "SalesFigures",
    });
    const days: object[] = [];
    for (let day = Date.parse(from); day <= Date.parse(to); day += 86_400_000) {
      const date = new Date(day).toISOString().slice(0, 10);
      days.push({ date, figures: figures(byDate.get(date)?.orders, byDate.get(date)?.net), __typename: "SalesDay" });
    }
    return { currency, total: figures(total(own, "orders"), total(own, "net")), days, __typename: "CurrencySales" };
  });
  return { salesByDay };
};

const roomRevenue: Screen = async (tenant, { propertyId, from, to }) => {
  const nights = await rows(pool, NIGHTS, tenant.id, propertyId, from, to);
  const currency = nights[0]?.currency;
  const figures = (sold: number, rooms: number, revenue: number): object => ({
    occupancy: Math.round((sold * 10_000) / rooms) / 100,
    roomRevenue: money(revenue, currency),
  });
  const days = nights.map(({ date, sold, rooms, revenue }) => ({
    date,
    ...figures(sold, rooms, revenue),
    __typename: "HotelNightFigures",
  }));
  const whole = figures(total(nights, "sold"), total(nights, "rooms"), total(nights, "revenue"));
  return { hotelOccupancy: { currency, ...whole, days, __typename: "HotelOccupancyReport" } };
};

const roomBoard: Screen = async (tenant, { propertyId }) => {
  const [found, [counts]] = await Promise.all([
    rows(pool, ROOMS, tenant.id, propertyId),
    rows(pool, ROOM_COUNTS, tenant.id, propertyId),
  ]);
  const nodes = found.slice(0, 200).map(({ id, name, floor, status, type, tasks, check_out, guest }) => ({
    id,
    name,
    floor,
    status,
    occupied: check_out !== null,
    roomType: { name: type, __typename: "HotelRoomType" },
    openTasks: tasks.map((taskId: string) => ({ id: taskId, __typename: "HousekeepingTask" })),
    reservation: check_out && {
      checkOut: check_out,
      guest: { name: guest, __typename: "HotelGuestContact" },
      __typename: "HotelReservation",
    },
    __typename: "HotelRoom",
  }));
  const __typename = "HotelRoomConnection";
  return {
    hotelRooms: { totalCount: counts?.total, nodes, pageInfo: pageInfo(found, 200, "number"), __typename },
    occupied: { totalCount: counts?.occupied, __typename },
    dirty: { totalCount: counts?.dirty, __typename },
    outOfOrder: { totalCount: counts?.broken, __typename },
  };
};

const dayAppointments: Screen = async (tenant, { date }) => {
  const found = await rows(pool, APPOINTMENTS, tenant.id, tenant.timezone, date);
  const nodes = found
    .slice(0, 50)
    .map(({ id, starts_at, ends_at, status, price, currency, contact, service, resource }) => ({
      id,
      startsAt: starts_at,
      endsAt: ends_at,
      status,
      price: money(price, currency),
      contact: { name: contact, __typename: "Contact" },
      service: { name: service, __typename: "AppointmentService" },
      resource: { name: resource, __typename: "AppointmentResource" },
      __typename: "Appointment",
    }));
  return {
    appointments: { nodes, pageInfo: pageInfo(found, 50, "starts_at", "id"), __typename: "AppointmentConnection" },
  };
};

const seatMap: Screen = async (tenant, { id }) => {
  const [[counts], found] = await Promise.all([rows(pool, SEAT_COUNTS, tenant.id, id), rows(pool, SEATS, id)]);
  if (!counts) throw refusal(404, "unknown session");
  const { seat_count, sold, held, blocked } = counts;
  const seats = {
    nodes: found.slice(0, 1000),
    pageInfo: pageInfo(found, 1000, "sector", "row", "number"),
    __typename: "SeatConnection",
  };
  const [availableSeats, seatCounts] = [
    seat_count - sold - held - blocked,
    { sold, held, blocked, __typename: "SeatCounts" },
  ];
  return { managedSession: { id, availableSeats, seatCounts, seats, __typename: "Session" } };
};

const SCREENS: ReadonlyMap<string, Screen> = new Map([
  ["Sales", sales],
  ["RoomRevenue", roomRevenue],
  ["RoomBoard", roomBoard],
  ["DayAppointments", dayAppointments],
  ["SeatMap", seatMap],
]);

export function serveScreens(app: FastifyInstance): void {
  app.post<{ Body: { operationName: string; variables: Variables } }>("/graphql", async ({ body, headers }) => {
    const screen = SCREENS.get(body.operationName);
    if (!screen) throw refusal(400, "unknown screen");
    const [tenant] = await rows(pool, TENANT_OF_TOKEN, tokenHashIn(headers));
    if (!tenant) throw refusal(401, "unknown token");
    const data = await screen(tenant, body.variables);
    // The form with directives has a fragment on Query, in which the client asks for the type's name too.
    return { data: "shown" in body.variables ? { ...data, __typename: "Query" } : data };
  });
}
