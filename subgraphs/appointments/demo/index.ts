import { randomUUID } from "node:crypto";
import type { VariablesOf } from "gql.tada";
import { DateTime } from "luxon";
import { OPENING_DAYS, type Seeder, type Stage } from "#kernel";
import { graphql } from "../../../schema/operation";

const CreateService = graphql(
  `mutation ($input: CreateAppointmentServiceInput!) { createAppointmentService(input: $input) { id } }`,
);
const CreateResource = graphql(
  `mutation ($input: CreateAppointmentResourceInput!) { createAppointmentResource(input: $input) { id } }`,
);
const AddTimeOff = graphql(
  `mutation ($id: ID!, $input: AppointmentTimeOffInput!) { addAppointmentTimeOff(resourceId: $id, input: $input) { id } }`,
);
const CreateClient = graphql(
  `mutation ($input: CreateAppointmentClientInput!) { createAppointmentClient(input: $input) { id } }`,
);
const Book = graphql(`mutation ($input: BookAppointmentInput!) { bookAppointment(input: $input) { id } }`);
const Authorise = graphql(
  `mutation ($id: ID!, $key: String!) { authoriseAppointment(input: { appointmentId: $id }, idempotencyKey: $key) { clientSecret } }`,
);
const SetStatus = graphql(`mutation ($id: ID!, $status: AppointmentStatus!, $key: String!) {
  updateAppointment(id: $id, input: { status: $status }, idempotencyKey: $key) { charge { id } } }`);

type Status = VariablesOf<typeof SetStatus>["status"];

interface Studio {
  readonly timezone: string;
  readonly services: readonly VariablesOf<typeof CreateService>["input"][];
  readonly staff: readonly string[];
  readonly clients: readonly VariablesOf<typeof CreateClient>["input"][];
  /** Days from today, the hour, the client's place in the list, and how it stands. */
  readonly visits: readonly (readonly [number, number, number, Status])[];
}

const MAIN: Studio = {
  timezone: "Asia/Jakarta",
  services: [
    {
      name: "Balinese massage",
      description: "Long strokes and warm oil.",
      category: "spa",
      durationMinutes: 60,
      price: 350_000,
      currency: "IDR",
    },
    {
      name: "Cream bath",
      description: "A hair and scalp treatment.",
      category: "hair",
      durationMinutes: 45,
      bufferAfterMinutes: 15,
      intervalMinutes: 60,
      price: 180_000,
      currency: "IDR",
    },
    {
      name: "Gamelan lesson",
      description: "A first hour at the saron, in a small group.",
      category: "music",
      durationMinutes: 60,
      groupCapacity: 6,
      price: 120_000,
      currency: "IDR",
    },
  ],
  staff: ["Ayu", "Made"],
  clients: [
    {
      firstName: "Intan",
      lastName: "Permata",
      email: "intan.permata@example.com",
      phone: "+62 21 5550 0101",
      preferences: [{ key: "pressure", json: '"firm"' }],
    },
    { firstName: "Bagus", lastName: "Wicaksono", email: "bagus.wicaksono@example.com" },
    { firstName: "Noor", lastName: "van Dijk", email: "noor.vandijk@example.com" },
    { firstName: "Wulan", email: "wulan@example.com" },
  ],
  visits: [
    [-120, 10, 2, "COMPLETED"],
    [-9, 14, 0, "COMPLETED"],
    [-4, 11, 1, "NO_SHOW"],
    [-2, 15, 0, "COMPLETED"],
    [0, 10, 1, "CONFIRMED"],
    [0, 16, 3, "CONFIRMED"],
    [2, 11, 3, "CANCELLED"],
    [3, 14, 0, "PENDING"],
  ],
};

const OTHER: Studio = {
  timezone: "America/Sao_Paulo",
  services: [
    {
      name: "Aula de voz",
      description: "Uma hora de técnica vocal para o palco.",
      category: "aulas",
      durationMinutes: 60,
      price: 15_000,
      currency: "BRL",
    },
  ],
  staff: ["Lúcia"],
  clients: [{ firstName: "Caio", lastName: "Nogueira", email: "caio.nogueira@example.com" }],
  visits: [
    [-6, 15, 0, "COMPLETED"],
    [1, 15, 0, "CONFIRMED"],
  ],
};

function daily(
  from: string,
  until: string,
): { day: Uppercase<(typeof OPENING_DAYS)[number]>; from: string; until: string }[] {
  return OPENING_DAYS.map((day) => ({ day: day.toUpperCase() as Uppercase<typeof day>, from, until }));
}

async function createEach<Item>(
  items: readonly Item[],
  create: (item: Item) => Promise<{ id: string }>,
): Promise<(index: number) => string> {
  const ids: string[] = [];
  for (const item of items) ids.push((await create(item)).id);
  return (index) => ids[index % ids.length] ?? "";
}

async function seedStudio(stage: Stage, studio: Studio): Promise<void> {
  const today = DateTime.fromJSDate(stage.now, { zone: studio.timezone }).startOf("day");
  const service = await createEach(
    studio.services,
    async (input) => (await stage.run(CreateService, { input })).createAppointmentService,
  );
  const client = await createEach(
    studio.clients,
    async (input) => (await stage.run(CreateClient, { input })).createAppointmentClient,
  );
  const week = { hours: daily("09:00", "18:00"), breaks: daily("12:00", "13:00") };
  const resource = await createEach(
    studio.staff,
    async (name) => (await stage.run(CreateResource, { input: { name, ...week } })).createAppointmentResource,
  );
  await stage.run(AddTimeOff, {
    id: resource(1),
    input: {
      startsAt: String(today.plus({ days: 40 }).toISO()),
      endsAt: String(today.plus({ days: 43 }).toISO()),
      reason: "Holiday",
    },
  });

  for (const [index, [days, hour, who, status]] of studio.visits.entries()) {
    const start = today.plus({ days }).set({ hour });
    const booked = stage.at(DateTime.min(start, today).minus({ days: 3 }).toJSDate());
    const input = {
      customerId: client(who),
      serviceId: service(index),
      resourceId: resource(index),
      startsAt: String(start.toISO()),
    };
    const { id } = (await booked.run(Book, { input })).bookAppointment;
    if (status !== "PENDING") await booked.run(Authorise, { id, key: randomUUID() });
    if (status !== "PENDING" && status !== "CONFIRMED")
      await (days < 0 ? stage.at(start.plus({ hours: 1 }).toJSDate()) : stage).run(SetStatus, {
        id,
        status,
        key: randomUUID(),
      });
  }
}

export const appointmentsDemo: Seeder = {
  name: "appointments",
  async seed(main, other) {
    await seedStudio(other, OTHER);
    await seedStudio(main, MAIN);
  },
};
