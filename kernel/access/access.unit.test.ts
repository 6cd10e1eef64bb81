import { theBuyer } from "./access";
import { ANONYMOUS } from "./actor";

const rule = theBuyer(
  (row) => row.orderId,
  (row) => row.email,
);
const none = { orderId: null, email: null };
const bought = { orderId: "a", email: "ana@example.com" };

test.each([
  [none, none, false],
  [none, bought, false],
  [{ orderId: "b" }, { ...bought, email: null }, false],
  [{ email: "bo@example.com" }, { ...bought, orderId: null }, false],
  [{ orderId: "a" }, bought, true],
  [{ email: "ana@example.com" }, bought, true],
])("the caller %j is the buyer of %j: %s", (caller, row, isBuyer) => {
  expect(rule.allows({ ...ANONYMOUS, ...caller }, row)).toBe(isBuyer);
});
