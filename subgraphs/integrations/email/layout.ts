import { Liquid } from "liquidjs";
import type { Content } from "./compose";

const engine = new Liquid({ templates: {}, outputEscape: "escape", strictFilters: true });

// Tables and inline styles, as many mail programs drop anything else. Every output is escaped.
const PAGE = engine.parse(`<!doctype html>
<html lang="{{ language }}">
<head><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<title>{{ subject }}</title></head>
<body style="margin:0;padding:16px 8px;background:#f3f4f6">
<table role="presentation" align="center" width="100%" cellpadding="0" cellspacing="0"
 style="max-width:560px;table-layout:fixed;background:#ffffff;border-top:4px solid {{ color }}">
<tr><td style="padding:24px;font:16px/1.5 Helvetica,Arial,sans-serif;color:#111827;overflow-wrap:break-word">
{%- if sender.logoUrl %}
<img src="{{ sender.logoUrl }}" alt="" height="48"
 style="display:block;max-width:100%;object-fit:contain;margin-bottom:8px">
{%- endif %}
<p style="margin:0 0 20px;font-size:20px;font-weight:bold">{{ sender.name }}</p>
{%- for lines in paragraphs %}
<p style="margin:0 0 16px">{% for line in lines %}{{ line }}{% unless forloop.last %}<br>{% endunless %}{% endfor %}</p>
{%- endfor %}
{%- for item in items %}
<table role="presentation" width="100%" cellpadding="0" cellspacing="0" style="border-top:1px solid #e5e7eb"><tr>
<td style="padding:10px 12px 10px 0;word-break:break-word"><b>{{ item.name }}</b>
{%- if item.when %}<br><span style="font-size:14px;color:#4b5563">{{ item.when }}</span>{% endif %}
{%- if item.detail %}<br><span style="font-size:14px;color:#4b5563">{{ item.detail }}</span>{% endif %}
{%- for note in item.notes %}<br><span style="font-size:13px;color:#4b5563">{{ note }}</span>{% endfor %}</td>
<td align="right" valign="top" style="padding:10px 0;white-space:nowrap">{{ item.price }}</td>
</tr></table>
{%- endfor %}
{%- for fact in facts %}
<table role="presentation" width="100%" cellpadding="0" cellspacing="0" style="border-top:1px solid #e5e7eb"><tr>
<td valign="top" style="padding:10px 12px 10px 0;color:#4b5563;white-space:nowrap">{{ fact.label }}</td>
<td align="right" style="padding:10px 0;word-break:break-word">{{ fact.value }}</td>
</tr></table>
{%- endfor %}
{%- for code in codes %}
<p style="margin:16px 0 4px;font-size:14px;color:#4b5563">{{ code.label }}</p>
<p style="margin:0;padding:12px;background:#f3f4f6;text-align:center;word-break:break-all;
 font:bold {% if code.value.size > 12 %}15{% else %}28{% endif %}px/1.4 Menlo,Consolas,monospace">{{ code.value }}</p>
{%- endfor %}
{%- for link in links %}
<table role="presentation" cellpadding="0" cellspacing="0" style="margin-top:20px"><tr>
<td bgcolor="{{ color }}" style="padding:12px 20px;border-radius:6px"><a href="{{ link.value }}"
 style="color:{{ ink }};font-weight:bold;text-decoration:none">{{ link.label }}</a></td>
</tr></table>
{%- endfor %}
{%- if note != "" %}
<p style="margin:20px 0 0;font-size:14px;color:#4b5563">{{ note }}</p>
{%- endif %}
</td></tr></table>
</body></html>
`);

/** The brand's colour in the six digits that every mail program knows, and black or white to write on it. */
function palette(hex: string): { color: string; ink: string } {
  const digits = (hex.length <= 5 ? hex.replace(/\w/g, "$&$&") : hex).slice(1, 7);
  const [red = 0, green = 0, blue = 0] = Buffer.from(digits, "hex");
  const isLight = 0.299 * red + 0.587 * green + 0.114 * blue > 150;
  return { color: `#${digits}`, ink: isLight ? "#111827" : "#ffffff" };
}

export function asHtml(content: Content): string {
  const paragraphs = content.paragraphs.map((paragraph) => paragraph.split("\n"));
  return engine.renderSync(PAGE, { ...content, ...palette(content.sender.color), paragraphs });
}

/** A code or a link has a line of its own, so that it can be copied whole. */
export function asText({ paragraphs, items, facts, codes, links, note }: Content): string {
  const itemLines = items.flatMap(({ name, when, detail, price, notes = [] }) => [
    [[name, when, detail].filter(Boolean).join(", "), price].filter(Boolean).join(": "),
    ...notes.map((text) => `  ${text}`),
  ]);
  const blocks = [
    ...paragraphs,
    [...itemLines, ...facts.map(({ label, value }) => `${label}: ${value}`)].join("\n"),
    ...[...codes, ...links].map(({ label, value }) => `${label}:\n${value}`),
    note,
  ];
  return `${blocks.filter(Boolean).join("\n\n")}\n`;
}
