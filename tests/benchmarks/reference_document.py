"""The reference document, as a reportgen project and as the plain data that the rival scripts read. It is synthetic.

At scale 1 it has contents, 150 numbered paragraphs with computed values, 40 footnotes, 15 tables of 15 rows by 6
columns, 8 charts and 8 equations.
"""

import json
import random

SENTENCES = [
    "The evidence from listed companies points in the same direction as the surveys that respondents cited.",
    "We have weighed the case for a longer averaging period against the risk of holding on to stale prices.",
    "Several licensees argued that recent market conditions are unusual, and should be given little weight.",
    "Consumer groups replied that the premium paid in recent sales shows that past allowances were generous.",
    "Neither view settles the matter, since both rest on expectations that cannot be observed directly.",
    "Our approach is the one that we set out at the start of the review, and we see no reason to depart from it.",
]
EQUATIONS = [
    (r"r_e = r_f + \beta_e (r_m - r_f) + a_N", "r_e = r_f + beta_e (r_m - r_f) + a_N"),
    (r"\beta_N = \frac{\beta_a - g \beta_d}{1 - g}", "beta_N = (beta_a - g beta_d) / (1 - g)"),
]
COLUMNS = ["Company", "Equity beta", "Gearing", "Asset beta", "Yield", "Growth"]
SCENARIO = """extends: [wacc-real]
document: {template: report.md, title: The reference document, organisation: Example Regulator, date: 2027-03-01}
assumptions:
  risk_free_rate: {value: 2.1%, source: Synthetic}
  equity_risk_premium: {value: 5.2%, source: Synthetic}
  asset_beta: {value: 0.38, source: Synthetic}
  gearing: {value: 55%, source: Synthetic}
  debt_premium: {value: 1.4%, source: Synthetic}
  tax_rate: {value: 25%, source: Synthetic}
data:
"""


def content(scale):
    """Chapters of items. A paragraph has slots for three computed values, and the first two charts use the WACC."""
    draw, chapters = random.Random(1), []
    for number in range(150 * scale):
        if number % 15 == 0:
            chapters.append({"title": f"Findings on question {len(chapters) + 1}", "items": []})
        items = chapters[-1]["items"]
        text = " ".join(draw.choices(SENTENCES, k=5))
        text += " The cost of equity is <equity>, the cost of debt <debt> and the vanilla WACC <wacc>."
        items.append(
            {"kind": "paragraph", "text": text, "note": draw.choice(SENTENCES) if number % 15 in (1, 5, 9, 13) else ""}
        )
        if number % 10 == 3:
            rows = [[f"Network {row + 1}", *(round(draw.uniform(0.2, 9), 2) for _ in COLUMNS[1:])] for row in range(15)]
            items.append({"kind": "table", "name": f"table_{number}", "rows": rows})
        if number % 150 in range(6, 150, 19):
            level, values = [3.0, 4.5], []
            for month in range(240):
                level = [value + draw.gauss(0, 0.1) for value in level]
                values.append([f"{2006 + month // 12}-{month % 12 + 1:02}-01", *(round(value, 2) for value in level)])
            items.append({"kind": "chart", "name": f"chart_{number}", "rows": values, "marked": number < 38})
        if number % 150 in range(11, 150, 19):
            tex, typst = (
                form.replace("_N", f"_{{{number}}}" if "\\" in form else f"_({number})")
                for form in EQUATIONS[number % 2]
            )
            items.append({"kind": "equation", "tex": tex, "typst": typst})
    return chapters


def write(folder, scale=1):
    folder.mkdir(parents=True, exist_ok=True)
    chapters, scenario, template = content(scale), SCENARIO, []
    for chapter in chapters:
        template.append(f"# {chapter['title']}")
        for item in chapter["items"]:
            template.append(markdown(item))
            if name := item.get("name"):
                header = COLUMNS if item["kind"] == "table" else ["Month", "Government bonds", "Utility bonds"]
                (folder / f"{name}.csv").write_text(
                    "".join(",".join(map(str, row)) + "\n" for row in [header, *item["rows"]]), encoding="utf-8"
                )
                unit = ", unit: percent" * (item["kind"] == "chart")
                scenario += f"  {name}: {{file: {name}.csv, source: Synthetic{unit}}}\n"
    (folder / "scenario.yaml").write_text(scenario, encoding="utf-8")
    (folder / "report.md").write_text("\n\n".join(template), encoding="utf-8")
    (folder / "content.json").write_text(json.dumps({"columns": COLUMNS, "chapters": chapters}), encoding="utf-8")
    return folder


def markdown(item):
    match item["kind"]:
        case "table":
            return f'{{{{ table({item["name"]}, caption="Comparators") }}}}'
        case "chart":
            mark = ", reference=wacc_vanilla" * item["marked"]
            return f'{{{{ chart("line", {item["name"]}, caption="Yields"{mark}) }}}}'
        case "equation":
            return f"$$ {item['tex']} $$"
    text = item["text"].replace("<equity>", "{{ cost_of_equity }}").replace("<debt>", "{{ cost_of_debt }}")
    return text.replace("<wacc>", "{{ wacc_vanilla }}") + (f"^[{item['note']}]" if item["note"] else "")
