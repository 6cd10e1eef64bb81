import { type ReactElement, useState } from "react";
import { isOn } from "../api/domains";
import { graphql } from "../api/graphql";
import { useLiveQuery } from "../api/use-live-query";
import { useToday, useWorkspace } from "../api/workspace";
import { money, timeOf } from "../format";
import { Field } from "../parts/forms";
import { Badge, Card, Screen } from "../parts/layout";
import { Loaded } from "../parts/states";
import { Pager, Table, usePages } from "../parts/table";

const Appointments = graphql(`
  query DayAppointments($date: Date!, $after: String) {
    appointments(first: 50, after: $after, filter: { from: $date, to: $date, descending: false }) {
      nodes { id startsAt endsAt status price { decimal currency } contact { name } service { name } resource { name } }
      pageInfo { hasNextPage endCursor }
    }
  }`);
const Tours = graphql(`
  query DayTours($date: Date!, $after: String) {
    tourBookings(first: 50, after: $after, orderBy: TOUR_DATE, filter: { dateFrom: $date, dateTo: $date }) {
      nodes { id reference channel status tourTime adults children isOverbooked pickupLocation meetingPoint contact { name } package { tourName variantName } }
      pageInfo { hasNextPage endCursor }
    }
  }`);

const APPOINTMENT_EVENTS = /^appointment\./;
const TOUR_EVENTS = /^tour_booking\./;

function DayAppointments({ date }: { date: string }): ReactElement {
  const { timezone } = useWorkspace().tenant;
  const pages = usePages(date);
  const query = useLiveQuery(Appointments, { date, after: pages.after }, { on: APPOINTMENT_EVENTS });
  return (
    <Loaded query={query}>
      {({ appointments }) => (
        <>
          <Table
            rows={appointments.nodes}
            empty="No appointments on this day."
            columns={{
              Time: ({ startsAt, endsAt }) => (
                <time dateTime={startsAt}>
                  {timeOf(startsAt, timezone)}–{timeOf(endsAt, timezone)}
                </time>
              ),
              Service: ({ service }) => service.name,
              Client: ({ contact }) => contact.name,
              With: ({ resource }) => resource.name,
              Price: ({ price }) => money(price),
              Status: ({ status }) => <Badge status={status} />,
            }}
          />
          <Pager pages={pages} info={appointments.pageInfo} />
        </>
      )}
    </Loaded>
  );
}

function DayTours({ date }: { date: string }): ReactElement {
  const pages = usePages(date);
  const query = useLiveQuery(Tours, { date, after: pages.after }, { on: TOUR_EVENTS });
  return (
    <Loaded query={query}>
      {({ tourBookings }) => (
        <>
          <Table
            rows={tourBookings.nodes}
            empty="No tour bookings on this day."
            columns={{
              Time: ({ tourTime }) => tourTime,
              Tour: (booking) =>
                booking.package ? (
                  <>
                    {booking.package.tourName}
                    <small>{booking.package.variantName}</small>
                  </>
                ) : (
                  "Not mapped to a tour"
                ),
              Guest: ({ contact, channel, reference }) => (
                <>
                  {contact.name}
                  <small>
                    {channel} · {reference}
                  </small>
                </>
              ),
              People: ({ adults, children }) => adults + children,
              Meets: ({ pickupLocation, meetingPoint }) => pickupLocation ?? meetingPoint,
              Status: ({ status, isOverbooked }) => (
                <>
                  <Badge status={status} /> {isOverbooked && <Badge status="OVERBOOKED" />}
                </>
              ),
            }}
          />
          <Pager pages={pages} info={tourBookings.pageInfo} />
        </>
      )}
    </Loaded>
  );
}

export function TodayScreen(): ReactElement {
  const today = useToday();
  const [chosen, setChosen] = useState("");
  const date = chosen || today;
  return (
    <Screen
      title={date === today ? "Today" : "Another day"}
      note="Bookings, as they are made and changed."
      actions={
        <Field
          key={today}
          label="Date"
          type="date"
          defaultValue={date}
          min="2000-01-01"
          max="2999-12-31"
          onChange={({ target }) => target.validity.valid && setChosen(target.value)}
        />
      }
    >
      {isOn("appointments") && (
        <Card title="Appointments">
          <DayAppointments date={date} />
        </Card>
      )}
      {isOn("catalog") && (
        <Card title="Tours">
          <DayTours date={date} />
        </Card>
      )}
    </Screen>
  );
}
