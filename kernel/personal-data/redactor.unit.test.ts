import { Redactor } from "./redactor";

const redactor = new Redactor([
  { name: "Ana (Nita) Lima", email: "ana@bücher.example", phone: "+27 (82) 555-0142" },
  { name: "paid", phone: "2030-01-07" },
  { name: "田中太郎" },
]);

test.each([
  ["Flowers for ANA (NITA)  LIMA", "Flowers for Erased"],
  ["Ms Lima's banana", "Ms Erased's banana"],
  ["ring 27825550142, not 927825550142", "ring Erased, not 927825550142"],
  ["ana@xn--bcher-kva.example", "Erased"],
  ["田中太郎様", "Erased様"],
])("free text %j becomes %j", (text, erased) => {
  expect(redactor.text(text)).toBe(erased);
});

test("in JSON, a state or a date stays though a person has given it as a name or a number", () => {
  const kept = { status: "paid", date: "2030-01-07", total: 5, city: "Lima", none: null };
  expect(redactor.json({ ...kept, people: [{ lastName: "Lima", to: "Ana@Bücher.example" }] })).toEqual({
    ...kept,
    people: [{ lastName: "Erased", to: "erased@erased.invalid" }],
  });
});

test("with no details it changes nothing", () => {
  expect(new Redactor([{ email: null }]).text("Anything")).toBe("Anything");
});
