import { z } from "zod";
import { defineInput } from "../inputs/input-types";
import { id } from "../inputs/inputs";
import { StockKinds } from "./stock-kinds";

const methods = Object.fromEntries(
  ["offer", "hold", "release", "confirm", "facts", "cancel"].map((name) => [name, () => {}]),
);
const canoe = {
  ...methods,
  kind: "canoe",
  description: "A canoe.",
  input: defineInput("CanoeInput", "A canoe.", { id }),
};

test.each([
  [{ kind: "Sea canoe" }, 'the stock "Sea canoe" of the module boats needs a kind of lower-case letters'],
  [{ kind: "other" }, 'other than "other"'],
  [{ description: "" }, "needs a description"],
  [{ facts: undefined }, "needs the method facts"],
  [{ input: z.object({ id }) }, "needs an input that is made with defineInput"],
  [{ input: id }, "needs an input that is made with defineInput"],
])("a stock with %j stops the start", (fault, message) => {
  expect(() => new StockKinds([{ name: "boats", stock: [{ ...canoe, ...fault }] }])).toThrow(message);
});

test("two modules cannot sell one kind", () => {
  const modules = ["boats", "lake"].map((name) => ({ name, stock: [canoe] }));
  expect(() => new StockKinds(modules)).toThrow('the stock "canoe" of the module lake is already sold by boats');
});

test("each set of modules accepts only its own kinds", () => {
  const sets = [canoe, { ...canoe, kind: "raft" }].map((stock) => new StockKinds([{ name: "boats", stock: [stock] }]));
  const given = { canoe: { id: "a" }, raft: { id: "b" } };
  expect(sets.map(({ input }) => input.parse(given))).toEqual([{ canoe: { id: "a" } }, { raft: { id: "b" } }]);
});
