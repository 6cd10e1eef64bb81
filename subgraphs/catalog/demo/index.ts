import { DateTime } from "luxon";
import type { Seeder, Stage } from "#kernel";
import { graphql } from "../../../schema/operation";
import { publishTours } from "../publishing/publish";
import { type DemoCatalogue, type DemoTour, MAIN_CATALOGUE, OTHER_CATALOGUE } from "./tours-catalogue";

const CreateTour = graphql(`mutation ($input: CreateTourInput!) { createTour(input: $input) { id } }`);
const CreateVariant = graphql(
  `mutation ($tourId: ID!, $input: CreateTourVariantInput!) { createTourVariant(tourId: $tourId, input: $input) { id } }`,
);
const CreateDeparture = graphql(
  `mutation ($variantId: ID!, $input: CreateTourDepartureInput!) { createTourDeparture(variantId: $variantId, input: $input) { id } }`,
);
const Publish = graphql(`mutation { publishTours(input: { note: "Opening catalogue" }) { id } }`);
const CreateKey = graphql(
  `mutation ($secret: String!) { createTourSigningKey(input: { name: "Demo channel", secret: $secret }) { key { id } } }`,
);
const MapProduct = graphql(
  `mutation ($input: CreateTourChannelMappingInput!) { createTourChannelMapping(input: $input) { created } }`,
);
const Record = graphql(`mutation ($input: RecordTourBookingInput!) { recordTourBooking(input: $input) { id } }`);
const Assign = graphql(`mutation ($id: ID!) { assignTourDriver(id: $id, driverId: 7) { id } }`);
const Cancel = graphql(`mutation ($id: ID!) { cancelTourBooking(id: $id) { id } }`);

const SaveTerms = graphql(`mutation ($input: SaleTermsInput!) { saveSaleTerms(input: $input) { id } }`);

const MAPPED_PRODUCT = "T-20931";

const CHANNEL_BOOKINGS = [
  {
    channel: "GYG",
    reference: "GYG7K2M4Q",
    name: "Annika Lindqvist",
    days: 0,
    adults: 2,
    product: MAPPED_PRODUCT,
    next: Assign,
  },
  { channel: "GYG", reference: "GYG3T8W1Z", name: "Tomás Herrera", days: 0, adults: 3, product: MAPPED_PRODUCT },
  { channel: "GYG", reference: "GYG9B5D6X", name: "Priya Raman", days: 3, adults: 2, product: MAPPED_PRODUCT },
  {
    channel: "GYG",
    reference: "GYG2H7N3C",
    name: "Owen Gallagher",
    days: 14,
    adults: 4,
    product: MAPPED_PRODUCT,
    next: Cancel,
  },
  { channel: "VIATOR", reference: "BR-5520417", name: "Chloé Marchand", days: 3, adults: 2, product: "88412P3" },
] as const;

type DateIn = (days: number) => string;

interface SeededVariant {
  readonly variantId: string;
  readonly departureIds: readonly string[];
}

async function seedTour(
  stage: Stage,
  dateIn: DateIn,
  currency: string,
  { variants, days, ...tour }: DemoTour,
): Promise<SeededVariant[]> {
  const media = [{ url: `https://media.example.com/tours/${tour.legacyPackageId}/cover.jpg` }];
  const { createTour } = await stage.run(CreateTour, { input: { ...tour, media } });
  const seeded = [];
  for (const { time, capacity, ...variant } of variants) {
    const { createTourVariant } = await stage.run(CreateVariant, {
      tourId: createTour.id,
      input: { ...variant, currency },
    });
    const variantId = createTourVariant.id;
    const departureIds = [];
    for (const day of days) {
      const made = await stage.run(CreateDeparture, { variantId, input: { date: dateIn(day), time, capacity } });
      departureIds.push(made.createTourDeparture.id);
    }
    seeded.push({ variantId, departureIds });
  }
  return seeded;
}

async function seedBookings(
  stage: Stage,
  dateIn: DateIn,
  { currency, tours }: DemoCatalogue,
  { variantId, departureIds }: SeededVariant,
): Promise<void> {
  const { time, adultPrice = 0 } = tours[0].variants[0] ?? {};
  await stage.run(MapProduct, {
    input: {
      entityType: "CATALOG_VARIANT",
      channel: "GYG",
      externalRefKind: "PRODUCT_REF",
      externalRef: MAPPED_PRODUCT,
      entityKey: variantId,
    },
  });
  for (const booking of CHANNEL_BOOKINGS) {
    const { channel, reference, name, adults } = booking;
    const { recordTourBooking } = await stage.run(Record, {
      input: {
        channel,
        reference,
        name,
        email: `${reference.toLowerCase()}@guests.example`,
        tourDate: dateIn(booking.days),
        tourTime: time,
        adults,
        currency,
        totalPrice: adults * adultPrice,
        meetingPoint: "Main entrance",
        externalProductRef: booking.product,
      },
    });
    if ("next" in booking) await stage.run<unknown, { id: string }>(booking.next, recordTourBooking);
  }
  const lines = [{ tour: { departureId: departureIds[2] ?? "", adults: 2, children: 1 } }];
  await stage.buy({ lines, buyer: { name: "Sari Wulandari", email: "sari@example.com" } });
}

async function seedOperator(stage: Stage, catalogue: DemoCatalogue): Promise<void> {
  const zone = (await stage.tx.ports.tenants.find(stage.tx, stage.tenantId))?.timezone;
  const dateIn: DateIn = (days) => DateTime.fromJSDate(stage.now, { zone }).plus({ days }).toFormat("yyyy-MM-dd");
  const variants = [];
  for (const tour of catalogue.tours) variants.push(...(await seedTour(stage, dateIn, catalogue.currency, tour)));
  // No worker runs yet, and the catalogue must be public before the server says that it is ready.
  await publishTours.run(stage.tx, { jobId: (await stage.run(Publish, {})).publishTours.id }, 0);
  if (variants[0]) await seedBookings(stage, dateIn, catalogue, variants[0]);
  const productIds = variants.flatMap(({ departureIds }) => departureIds).slice(-1);
  await stage.run(SaveTerms, { input: { name: "Chartered departure", preset: "MOD", appliesTo: { productIds } } });
}

export const toursDemo: Seeder = {
  name: "tours",
  async seed(main, other, { ingestSecret }) {
    await seedOperator(other, OTHER_CATALOGUE);
    await seedOperator(main, MAIN_CATALOGUE);
    await main.run(CreateKey, { secret: ingestSecret });
  },
};
