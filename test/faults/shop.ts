import { DAY, HOUR } from "#kernel";
import { everyDay, Salon } from "../support/appointments";
import { Client } from "../support/client";
import { MONAS } from "../support/community";
import { Show } from "../support/ticketing";
import { eventually } from "./patience";

/** How many of each kind a round has for sale. One more buyer than this wants each. */
export const STOCK = 4;
export const TOPICS = ["order.changed", "reservation.created", "appointment.changed"];

/** One tenant that sells all five kinds of stock in one currency, set up through the API. */
export class Shop extends Client {
  clock = { in: (milliseconds) => new Date(Date.now() + milliseconds).toISOString() };
  rounds = 0;

  /** Unchecked: the replies' shapes, and which routes were served, are `npm test`'s business. */
  rest(method, path, options) {
    return this.http(method, path, options);
  }

  /** Runs a mutation as the owner. Its input's type is given by name, and `args` are its other arguments. */
  async create(field, type, input, { args = "", select = "id" } = {}) {
    const query = `mutation ($input: ${type}!) { ${field}(input: $input, ${args}) { ${select} } }`;
    return (await this.data(query, { input }, this.tenant))[field];
  }

  async open(url, tenant, stripe, receiver) {
    Object.assign(this, { url, tenant });
    const { secretKey, webhookSecret } = stripe;
    await this.create(
      "configurePaymentProvider",
      "ConfigurePaymentProviderInput",
      { provider: "STRIPE", secretKey, webhookSecret, makeDefault: true },
      { select: "isDefault" },
    );
    await this.create(
      "createWebhook",
      "CreateWebhookInput",
      { url: receiver.url, events: TOPICS },
      { select: "secret" },
    );
    await Promise.all([this.openHotel(), this.openTour(), this.openSalon()]);
  }

  async openHotel() {
    const rooms = Array.from({ length: STOCK }, (_, index) => `10${index}`);
    await this.create("createHotelProperty", "CreateHotelPropertyInput", {
      name: "Lotus",
      currency: "IDR",
      servicePercent: 10,
      taxPercent: 11,
    });
    this.roomType = await this.create(
      "createHotelRoomType",
      "CreateHotelRoomTypeInput",
      { name: "Garden", rooms },
      { select: "id number" },
    );
    this.ratePlan = await this.create(
      "saveHotelRatePlan",
      "HotelRatePlanInput",
      { code: "flex", name: "Flexible", baseAmount: "750000" },
      { select: "id number" },
    );
  }

  async openTour() {
    const { id } = await this.create("createTour", "CreateTourInput", { name: "Rice Terraces" });
    this.variant = await this.create(
      "createTourVariant",
      "CreateTourVariantInput",
      { name: "Shared", currency: "IDR", adultPrice: 400_000 },
      { args: `tourId: "${id}"` },
    );
    const admin = { token: this.tenant.token, headers: { "x-admin-role": "ADMIN" } };
    await this.ok("POST", "/v1/catalog/publish/jobs", { ...admin, body: { itemIds: [id] } });
    await eventually(
      async () => (await this.data("{ tours { nodes { id } } }", {}, this.tenant)).tours.nodes.length > 0,
      "the tour to be published",
    );
  }

  async openSalon() {
    const hours = Object.keys(everyDay()).map((day) => ({ day: day.toUpperCase(), from: "08:00", until: "18:00" }));
    this.service = await this.create("createAppointmentService", "CreateAppointmentServiceInput", {
      name: "Yoga",
      durationMinutes: 60,
      groupCapacity: STOCK,
      price: 120_000,
      currency: "IDR",
    });
    this.resource = await this.create("createAppointmentResource", "CreateAppointmentResourceInput", {
      name: "Studio",
      timezone: "UTC",
      hours,
    });
    this.customer = await Object.assign(new Salon(), { app: this, tenant: this.tenant }).addCustomer();
  }

  /** Fresh stock on a day of its own, as a checkout line for each kind. */
  async restock() {
    const startsIn = (10 + 2 * this.rounds++) * DAY;
    const [date, nextDate] = [startsIn, startsIn + DAY].map((offset) => this.clock.in(offset).slice(0, 10));
    const market = {
      name: "Night Market",
      category: "Food",
      capacity: STOCK,
      price: 75_000,
      venue: MONAS,
      startsAt: this.clock.in(startsIn),
      endsAt: this.clock.in(startsIn + HOUR),
    };
    const [show, event, departure] = await Promise.all([
      Show.create(this, {
        tenant: this.tenant,
        seats: STOCK,
        startsIn,
        session: { currency_code: "IDR", price_cents: 250_000 },
      }),
      this.create("createCommunityEvent", "CreateCommunityEventInput", market, {
        select: "generalAdmission { ticketTypes { id } }",
      }),
      this.create(
        "createTourDeparture",
        "CreateTourDepartureInput",
        { date, time: "09:00", capacity: STOCK },
        { args: `variantId: "${this.variant.id}"` },
      ),
    ]);
    return {
      seat: { sessionId: show.sessionId, quantity: 1 },
      admission: { ticketTypeId: event.generalAdmission.ticketTypes[0].id, quantity: 1 },
      room: {
        roomTypeId: this.roomType.id,
        ratePlanId: this.ratePlan.id,
        checkIn: date,
        checkOut: nextDate,
        adults: 2,
      },
      tour: { departureId: departure.id, adults: 1 },
      appointment: { serviceId: this.service.id, resourceId: this.resource.id, startsAt: `${date}T10:00:00Z` },
    };
  }
}
