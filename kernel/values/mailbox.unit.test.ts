import { mailboxOf, withAsciiDomain } from "./mailbox";

test.each([
  [" Mira.K+tag@Example.COM ", "mira.k+tag@example.com"],
  ["mira\u200b@example.com", "mira@example.com"],
  ["\ufeff \u202amira@exam\u00adple.com\u202c", "mira@example.com"],
  ["mira@example.com.", "mira@example.com"],
  ["mira@ｅｘａｍｐｌｅ。com", "mira@example.com"],
  ["mira@XN--BCHER-KVA.example", "mira@bücher.example"],
  ["mira@Bu\u0308cher.example", "mira@bücher.example"],
  ["मीरा@उदाहरण.भारत", "मीरा@उदाहरण.भारत"],
  ["o'neil@123.example", "o'neil@123.example"],
  ["owner@localhost", "owner@localhost"],
])("%j is the mailbox %s", (typed, mailbox) => {
  expect([mailboxOf(typed), mailboxOf(mailbox)]).toEqual([mailbox, mailbox]);
});

test.each([
  "mira@examplecom",
  "mira..k@example.com",
  ".mira@example.com",
  "mira.@example.com",
  "mira@example..com",
  "mira@example.com..",
  "mira@example,com",
  "mira@-example.com",
  "mira@example.c",
  "mira@192.0.2.1",
  "mira@ex%61mple.com",
  "mira@example.com/path",
  "mira@@example.com",
  "mira k@example.com",
  "\u200b@example.com",
  "Mira <mira@example.com>",
  "mira@example.com, bo@example.com",
  `mira@${"a".repeat(64)}.com`,
  "mira",
  "",
])("%j is no address", (typed) => {
  expect(mailboxOf(typed)).toBeNull();
});

test("an outside service is given the domain in ASCII", () => {
  expect(withAsciiDomain("mira@bücher.example")).toBe("mira@xn--bcher-kva.example");
});
