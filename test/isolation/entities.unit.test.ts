import { buildSchema } from "graphql";
import { entitiesOfCollection, entitiesOfField, entityOfType, samplesOf } from "./entities";

const entitiesOf = (field) => {
  const types = "type HotelReservation { id: ID } input Move { toRoomId: ID!, noteId: ID } input Fit { gadgetId: ID! }";
  const [only] = Object.values(buildSchema(`${types} type Query { ${field} }`).getQueryType().getFields());
  return entitiesOfField(only);
};

test.each([
  ["deleteEventDay(id: ID!): ID", ["EventDay"]],
  ["addSeats(sessionId: ID!): ID", ["Session"]],
  ["relocate(id: ID!, moves: [Move!]!): HotelReservation", ["HotelReservation", "HotelRoom"]],
])("%s is tried on %j", (field, entities) => {
  expect(entitiesOf(field)).toEqual(entities);
});

test("an id whose entity cannot be worked out, or has no demo row, is an error", () => {
  expect(() => entitiesOf("deleteGadget(id: ID!): ID")).toThrow("deleteGadget's id names no known entity");
  expect(() => entitiesOf("updateSeat(id: ID!, input: Fit!): ID")).toThrow("gadgetId names no known entity");
  expect(() => entitiesOfCollection("gadget")).toThrow("no known entity");
  expect(() => entityOfType("Gadget")).toThrow("no known entity");
  expect(() => samplesOf(["Seat"], [])).toThrow("events.seats needs demo data");
});
