import { SEALED_PATTERN, Vault } from "./vault";

const [FIRST, SECOND, THIRD] = ["first", "second", "third"].map((name) => name.padEnd(32, "."));
const first = new Vault(FIRST);
const ringAfter = (revoked) => ({ current: SECOND, earlier: [{ secret: FIRST, revoked }], next: null });

test.each([false, true])("after a rotation with revoked = %s, only signatures depend on it", (revoked) => {
  const vault = new Vault(ringAfter(revoked));
  expect(vault.verifies("link", "text", first.sign("link", "text"))).toBe(!revoked);
  expect(vault.verifies("link", "text", new Vault(SECOND).sign("link", "text"))).toBe(true);
  expect(vault.verifies("other", "text", vault.sign("link", "text"))).toBe(false);
  expect(vault.open(first.seal("text"))).toBe("text");
  expect(vault.hash("holder", "text")).toBe(first.sign("holder", "text"));
});

test("resealing moves a value to the current secret, and leaves all else alone", () => {
  const vault = new Vault(ringAfter(false));
  const fresh = vault.reseal(first.seal(""));
  expect(fresh).toMatch(new RegExp(`^${SEALED_PATTERN}$`));
  expect(new Vault(SECOND).open(fresh)).toBe("");
  expect(() => first.open(fresh)).toThrow("sealed with a secret that this process lacks");
  for (const text of [fresh, new Vault(THIRD).seal("text"), "v1.short"]) expect(vault.reseal(text)).toBe(text);
});

test("the next secret is read before it is used, and listeners hear only of a revocation", () => {
  const [vault, ahead, heard] = [new Vault(FIRST), new Vault(SECOND), jest.fn()];
  vault.onRevocation(heard);
  vault.adopt({ current: FIRST, earlier: [], next: SECOND });
  expect(vault.verifies("link", "text", ahead.sign("link", "text"))).toBe(true);
  expect([vault.open(ahead.seal("text")), first.open(vault.seal("text"))]).toEqual(["text", "text"]);
  vault.adopt(ringAfter(false));
  expect(heard).not.toHaveBeenCalled();
  for (const _again of [1, 2]) vault.adopt(ringAfter(true));
  expect(heard).toHaveBeenCalledTimes(1);
});
