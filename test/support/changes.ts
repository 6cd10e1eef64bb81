import { randomUUID } from "node:crypto";
import { checkInvariants } from "#kernel";
import { MONAS } from "./community";
import { Lisbon } from "./lisbon";
import { MODULES } from "./modules";
import { Shop } from "./shop";
import { Show } from "./ticketing";

const FIGURES = ["difference", "due", "refund", "credit", "balance"].map((name) => `${name} { amount }`).join(" ");
const SIDE = "{ description amount { amount } fee { amount } startsAt terms { tiers { percent } } }";
export const PLAN = `${FIGURES} lines { action kind difference { amount } before ${SIDE} after ${SIDE} }`;

/** What `foyer verify` finds wrong, once the invoices are issued. */
export async function violations(app) {
  await app.settle();
  await app.runSchedule("issue-invoices");
  const findings = await checkInvariants(app.foyer.services.database, app.clock, MODULES.installed);
  return findings.filter((finding) => finding.violations > 0);
}

/** A resort in rupiah that sells all five kinds. A night is 1,000,000 and 21%, an adult on a tour 4,500 and a seat 3,000. */
export class Resort extends Shop {
  static async open(app, { rooms = 3, places = 10 } = {}) {
    const own = Object.setPrototypeOf(await Lisbon.create(app, { rooms, currency: "IDR" }), Resort.prototype);
    await own.update("HotelProperty", own.hotel.id, { servicePercent: 10, taxPercent: 10 });
    await own.savePlan({ baseAmount: "1000000" });
    const party = {
      ...{ name: "Night Market", category: "Food", venue: MONAS, capacity: places },
      ...{ startsAt: `${own.day(21)}T18:00:00Z`, endsAt: `${own.day(21)}T22:00:00Z` },
      ticketTypes: [
        { name: "Regular", price: 2000 },
        { name: "VIP", price: 5000 },
      ],
    };
    own.host = await app.newMember(own.tenant, "operator");
    own.party = (
      await own.asHost(
        "mutation ($input: CreateCommunityEventInput!) { createCommunityEvent(input: $input) { id generalAdmission { ticketTypes { id } } } }",
        { input: party },
      )
    ).createCommunityEvent;
    return own;
  }

  asHost(query, variables) {
    return this.app.data(query, variables, { token: this.host.token, headers: { "x-tenant-id": this.tenant.id } });
  }

  /** For the mutations that take an id and an input, such as `updateSession` for "Session". */
  update(what, id, input, selection = "id", notify = undefined) {
    const quiet = notify === undefined ? "" : `, notify: ${notify}`;
    const mutation = `mutation ($id: ID!, $input: Update${what}Input!) { update${what}(id: $id, input: $input${quiet}) { ${selection} } }`;
    return this.run(mutation, { id, input });
  }

  /** Gives every product the same terms. */
  setTerms(input) {
    return this.save("SaleTerms", { name: "House terms", ...input });
  }

  departure(day, capacity = 10, tour = this.tour) {
    return this.operator.addDeparture(tour.variantId, { date: this.day(day), capacity });
  }

  async priceTour(adultPrice) {
    await this.operator.editVariant(this.tour.variantId, { adultPrice });
    await this.operator.publish({ itemIds: [this.tour.id] });
  }

  otherShow(more) {
    return Show.create(this.app, { tenant: this.tenant, ...more });
  }

  on(departureId, adults = 2, children = 0) {
    return { tour: { departureId, adults, children } };
  }

  nights(from, to, more) {
    return this.room({ checkIn: this.day(from), checkOut: this.day(to), ...more });
  }

  seat(number, { sessionId, seats } = this.show) {
    const { sector, row } = seats[0];
    return { seat: { sessionId, seats: [{ sector, row, number }] } };
  }

  admission(quantity = 2, type = 0) {
    return { admission: { ticketTypeId: this.party.generalAdmission.ticketTypes[type].id, quantity } };
  }

  preview(order, input, token = order.token) {
    const query = `query ($input: ChangeOrderInput!) { previewOrderChange(input: $input) { ${PLAN} } }`;
    return this.run(query, { input: { orderId: order.id, ...input } }, token);
  }

  /** As the buyer, unless another token is given. */
  submit(order, input, token = order.token) {
    return this.keyed("changeOrder", "ChangeOrderInput", { orderId: order.id, ...input }, `id status ${PLAN}`, token);
  }

  /** Previews and then makes a change, which must come out the same. */
  async change(order, input, token = order.token) {
    const preview = await this.preview(order, input, token);
    const made = await this.submit(order, input, token);
    expect(made).toMatchObject(preview);
    return made;
  }

  swap(order, to, { line = 0, ...more } = {}) {
    return this.change(order, { swap: [{ lineId: order.lines[line].id, to }], ...more });
  }

  swapAsStaff(order, to, { line = 0, reprice, ...more } = {}) {
    return this.change(order, { swap: [{ lineId: order.lines[line].id, to, reprice }], ...more }, this.tenant.token);
  }

  /** Its status, total, what it has received, what has gone back, its credit and its balance. */
  async standing(order) {
    const money = ["total", "paid", "refunded", "credit", "balance"].map((name) => `${name} { amount }`).join(" ");
    return Object.values(await this.read(order, `status ${money}`));
  }

  async described(order) {
    const { lines } = await this.read(order, "lines { description cancelledAt }");
    return lines.filter(({ cancelledAt }) => !cancelledAt).map(({ description }) => description);
  }

  async callOff(id, more) {
    const started = await this.mutate("callOff", "CallOffInput", { id, ...more });
    await this.app.settle();
    return this.run("query ($id: ID!) { scheduleChange(id: $id) { total done failed finishedAt } }", started);
  }

  /** In the order in which they were written. Those that are due together can leave in any. */
  async emails({ email }) {
    const sent = await this.app.mailTo(email);
    const written = await this.app.sql(
      "select subject from integrations.emails where recipient = $1 order by ordinal",
      [email],
    );
    return written.flatMap(({ subject }) =>
      sent.splice(
        sent.findIndex((own) => own.subject === subject),
        1,
      ),
    );
  }

  async subjects(reader) {
    return (await this.emails(reader)).map(({ subject }) => subject.replace(this.tenant.name, "X"));
  }

  async attention() {
    return (await this.run("{ attentionItems { nodes { kind } } }")).nodes.map(({ kind }) => kind);
  }

  newAddress() {
    return `${randomUUID()}@example.com`;
  }
}
