import { LANGUAGES } from "#kernel";
import { Show, useApp } from "#test";

const app = useApp();

const KIND = "name active canReword canSwitchOff variables { name type } wordings { language subject custom }";
const SET = `mutation ($input: SetEmailWordingInput!) { setEmailWording(input: $input) { ${KIND} } }`;
const SWITCH =
  "mutation ($kind: String!, $active: Boolean!) { setEmailKindActive(kind: $kind, active: $active) { active } }";
const PREVIEW =
  "query ($input: EmailPreviewInput!) { emailPreview(input: $input) { language senderName replyTo subject text html } }";

const reword = (tenant, more) =>
  app.graphql(SET, { input: { kind: "order_paid", language: "EN", subject: "Hi", body: "Hi", ...more } }, tenant);
const preview = async (tenant, input) => (await app.data(PREVIEW, { input }, tenant)).emailPreview;
const mailOf = async (show, seats) => app.mailTo((await show.buy(seats)).buyer.email);

let tenant;
beforeAll(async () => {
  tenant = await app.newTenant({ name: "Teatro Sol", timezone: "Asia/Jakarta" });
});

test("every kind has usable wording of its own in every language, with the same details", async () => {
  const { emailKinds: listed } = await app.data("{ emailKinds { name } }", {}, tenant);
  expect(listed.map(({ name }) => name)).toEqual(expect.arrayContaining(["order_paid", "member_invitation"]));
  for (const { name, wording, variables } of app.foyer.services.modules.emails) {
    const secrets = Object.keys(variables).filter((key) => ["link", "code"].includes(variables[key].type));
    const subjects = new Set();
    for (const locale of LANGUAGES) {
      const { language, subject, text, html } = await preview(tenant, { kind: name, locale });
      subjects.add(subject);
      expect([name, language, Object.keys(wording[locale].labels ?? {})]).toEqual([
        name,
        locale.toUpperCase(),
        Object.keys(wording.en.labels ?? {}),
      ]);
      expect(subject + text + html).not.toMatch(/\{\{|\{%|undefined|\[object/);
      for (const key of secrets) for (const part of [text, html]) expect(part).toContain(variables[key].sample);
    }
    expect([name, subjects.size]).toEqual([name, LANGUAGES.length]);
  }
});

test("a tenant's wording is used for its own e-mails in that language, until it is reset", async () => {
  const [show, other] = [await Show.create(app), await Show.create(app)];
  const body = "<b>Thanks</b>, {{ name | upcase }}.\n\n{{ items.first.detail }};{{ items.last.detail }}; {{ total }}";
  const { data } = await reword(show.tenant, { subject: "Enjoy, {{ name }}", body });
  expect(data.setEmailWording.wordings.map(({ custom }) => custom)).toEqual([true, false, false]);
  expect(data.setEmailWording.variables.map(({ name }) => name)).not.toContain("link");

  const [{ subject, text, html }] = await mailOf(show, [1, 2]);
  expect(subject).toBe("Enjoy, Ana Lima");
  expect(text).toMatch(/^<b>Thanks<\/b>, ANA LIMA.\n\nStalls A-1;Stalls A-2; R\$112.00\n[\s\S]*foyer_order_/);
  expect(html).toContain("&lt;b&gt;Thanks&lt;/b&gt;, ANA LIMA.");
  expect((await mailOf(other, [1]))[0].subject).toMatch(/^Your order/);
  expect((await preview(show.tenant, { kind: "order_paid" })).subject).toBe("Enjoy, Ana Mbeki");
  expect((await preview(show.tenant, { kind: "order_paid", locale: "id" })).subject).toMatch(/^Pesanan/);

  await app.data('mutation { resetEmailWording(kind: "order_paid") { name } }', {}, show.tenant);
  expect((await mailOf(show, [3]))[0].subject).toMatch(/^Your order/);
});

test("a preview has the tenant's zone and currency, and tries a draft without saving it", async () => {
  const draft = await preview(tenant, { kind: "order_paid", locale: "en-GB", subject: "Paid {{ total }}" });
  expect(draft).toMatchObject({ senderName: "Teatro Sol", subject: "Paid US$1,300.00" });
  expect(draft.text).toMatch(/15 Jul 2040, 0?2:30 GMT\+7/);
  expect((await preview(tenant, { kind: "order_paid" })).subject).toBe("Your order from Teatro Sol");
  expect((await preview(tenant, { kind: "member_invitation", locale: "pt" })).text).toContain("como gerente.");
  expect((await preview(tenant, { kind: "sign_in_code" })).senderName).toBe("Foyer");
});

test.each([
  ["{{ nmae }}", 'unknown variable "nmae"; this kind has name, items'],
  ["{% if false %}{{ nmae }}{% endif %}x", 'unknown variable "nmae"'],
  ["{{ link }}", 'unknown variable "link"'],
  ["{{ items.first.cost }}", "undefined variable: items.first.cost"],
  ["{{ items }}", "cannot show a whole list"],
  ["{{ name.constructor }}", "undefined variable: name.constructor"],
  ["{% if name %}", "not closed"],
  ["{% include 'notes.txt' %}", 'tag "include" not found'],
  ["{% render 'notes.txt' %}", "the tags are if, unless"],
  ["{{ name | json }}", "the filters are default"],
  ["{% for n in (1..9) %}x{% endfor %}", 'tag "for" not found'],
  ["{{ (1..999999999) }}", "limit exceeded"],
  ["{{ (1..9999) }}", "more than 20000 characters"],
  ["{% comment %}x{% endcomment %}", "must give some text"],
])("wording %#, which is unusable, is refused with its cause", async (body, cause) => {
  const { errors } = await reword(tenant, { body });
  expect(errors[0].extensions).toMatchObject({ code: "BAD_USER_INPUT", fields: [{ path: ["input", "body"] }] });
  expect(errors[0].message).toContain(cause);
  expect((await preview(tenant, { kind: "order_paid" })).text).toMatch(/^Hello/);
});

test("wording that fails only on real values gives way to the standard one, and the sale stands", async () => {
  const show = await Show.create(app);
  const body = "x{% if items.size > 1 %}{{ (1..9999) }}{% endif %}";
  expect((await reword(show.tenant, { body })).errors).toBeUndefined();
  expect((await mailOf(show, [1, 2]))[0].text).toMatch(/^Hello Ana Lima/);
});

test("a kind that is switched off is not sent for that tenant alone", async () => {
  const [show, other] = [await Show.create(app), await Show.create(app)];
  const set = async (active) =>
    (await app.data(SWITCH, { kind: "order_paid", active }, show.tenant)).setEmailKindActive;
  expect([await set(false), await set(false)]).toEqual([{ active: false }, { active: false }]);
  expect([(await mailOf(show, [1])).length, (await mailOf(other, [1])).length]).toEqual([0, 1]);
  await set(true);
  expect(await mailOf(show, [2])).toHaveLength(1);
});

test.each(["sign_in_code", "verify_business", "member_invitation"])("%s is not a tenant's to change", async (kind) => {
  expect([
    (await reword(tenant, { kind })).errors[0].extensions.code,
    await app.errorCode(SWITCH, { kind, active: false }, tenant),
    await app.errorCode(PREVIEW, { input: { kind, body: "Hi" } }, tenant),
  ]).toEqual(Array(3).fill("EMAIL_KIND_FIXED"));
});

test("an unknown kind is refused with the known ones, and a manager may change none", async () => {
  expect((await reword(tenant, { kind: "paid" })).errors[0].message).toMatch(
    /^input.kind: must be one of .*order_paid/,
  );
  expect((await reword(await app.newMember(tenant, "manager"))).errors[0].extensions.code).toBe("FORBIDDEN");
});
