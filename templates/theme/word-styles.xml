{# Word's named styles. Lengths are in twips (20 to the point) and type sizes in points. An id is its name without spaces. #}
{% set grey, wine = "555E67", "801650" %}
{% set numbered = [text_indent, number_margin] | max %}
{# What a full cover, with a logo and a long title, leaves of the page. #}
{% set cover_air = [height - 9600, 600] | max %}
{% macro head(type, name, on, built_in, next="") %}
<w:style w:type="{{ type }}" w:styleId="{{ (name[0] | upper ~ name[1:]) | replace(' ', '') }}"{% if not built_in %} w:customStyle="1"{% endif %}>
  <w:name w:val="{{ name }}"/>
  {% if on %}<w:basedOn w:val="{{ (on[0] | upper ~ on[1:]) | replace(' ', '') }}"/>{% endif %}
  {% if next %}<w:next w:val="{{ next | replace(' ', '') }}"/>{% endif %}
  {% if type != "table" %}<w:qFormat/>{% endif %}
{% endmacro %}
{% macro fonts(font) %}<w:rFonts w:ascii="{{ font }}" w:hAnsi="{{ font }}" w:cs="{{ font }}"/>{% endmacro %}
{% macro letters(font="", bold=false, colour="", size=0, more="") %}
<w:rPr>
  {% if font %}{{ fonts(font) }}{% endif %}
  {% if bold %}<w:b/>{% endif %}
  {% if colour %}<w:color w:val="{{ colour }}"/>{% endif %}
  {% if size %}<w:sz w:val="{{ (2 * size) | int }}"/>{% endif %}
  {{ more }}
</w:rPr>
{% endmacro %}
{% macro paragraph(name, on="Normal", built_in=false, next="") %}
{{ head("paragraph", name, on, built_in, next) }}
  {% if caller is defined %}<w:pPr>{{ caller() }}</w:pPr>{% endif %}
  {{ letters(**kwargs) }}
</w:style>
{% endmacro %}
{% macro character(name, built_in=false) %}
{{ head("character", name, "", built_in) }}{{ letters(more=caller() if caller is defined else "", **kwargs) }}</w:style>
{% endmacro %}
{% macro table(name, top, side, bottom, fill="") %}
{{ head("table", name, "Normal Table", false) }}
  <w:tblPr>
    {% if caller is defined %}<w:tblBorders>{{ caller() }}</w:tblBorders>{% endif %}
    <w:tblCellMar>
      <w:top w:w="{{ top }}" w:type="dxa"/><w:left w:w="{{ side }}" w:type="dxa"/>
      <w:bottom w:w="{{ bottom }}" w:type="dxa"/><w:right w:w="{{ side }}" w:type="dxa"/>
    </w:tblCellMar>
  </w:tblPr>
  {% if fill %}<w:tcPr>{{ shade(fill) }}</w:tcPr>{% endif %}
</w:style>
{% endmacro %}
{% macro space(before, after, line=240) %}<w:spacing w:before="{{ before }}" w:after="{{ after }}" w:line="{{ line }}" w:lineRule="auto"/>{% endmacro %}
{% macro indent(left, hanging=0, right=0) %}<w:ind w:left="{{ left }}" w:right="{{ right }}" w:hanging="{{ hanging }}"/>{% endmacro %}
{% macro rule(side, points, colour, gap=0, line="single") %}<w:{{ side }} w:val="{{ line }}" w:sz="{{ (8 * points) | int }}" w:space="{{ gap }}" w:color="{{ colour }}"/>{% endmacro %}
{% macro shade(fill) %}<w:shd w:val="clear" w:color="auto" w:fill="{{ fill }}"/>{% endmacro %}
{% macro entry_tabs() %}<w:tabs><w:tab w:val="left" w:pos="{{ number_margin }}"/><w:tab w:val="right" w:pos="{{ width }}"/></w:tabs>{% endmacro %}

<w:styles xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">
<w:docDefaults>
  <w:rPrDefault><w:rPr>{{ fonts(heading_font) }}<w:sz w:val="20"/><w:lang w:val="{{ language }}"/></w:rPr></w:rPrDefault>
  <w:pPrDefault/>
</w:docDefaults>
<w:style w:type="paragraph" w:default="1" w:styleId="Normal">
  <w:name w:val="Normal"/><w:qFormat/><w:pPr><w:widowControl/></w:pPr>
</w:style>
<w:style w:type="table" w:default="1" w:styleId="NormalTable">
  <w:name w:val="Normal Table"/><w:semiHidden/>
  <w:tblPr><w:tblCellMar><w:left w:w="108" w:type="dxa"/><w:right w:w="108" w:type="dxa"/></w:tblCellMar></w:tblPr>
</w:style>

{# Running text #}
{% call paragraph("Body Text", built_in=true, font=text_font) %}{{ space(0, 140, 290) }}{{ indent(text_indent) }}{% endcall %}
{% call paragraph("Numbered Paragraph", "Body Text") %}{{ indent(numbered, number_margin) }}{% endcall %}
{% call paragraph("Continued Paragraph", "Body Text") %}{{ indent(numbered) }}{% endcall %}
{{ character("Paragraph Number", colour=grey, size=9) }}
{% for name in ("List Bullet", "List Number", "List Continue") %}
{% call paragraph(name, "Body Text", true) %}<w:spacing w:after="100"/>{% endcall %}
{% endfor %}
{% call paragraph("Definition Term", "Body Text", next="Definition", bold=true) %}<w:keepNext/><w:spacing w:after="20"/>{% endcall %}
{% call paragraph("Definition", "Body Text") %}{{ indent(text_indent + 397) }}{% endcall %}
{% call paragraph("Quote", "Body Text", true) %}<w:pBdr>{{ rule("left", 1, "AAB2BA", 10) }}</w:pBdr>{{ indent(numbered + 220) }}{% endcall %}
{% call paragraph("Bibliography", "Body Text", true) %}<w:keepLines/>{{ indent(text_indent + 320, 320) }}{% endcall %}
{% call paragraph("Code", font="Courier New", size=9) %}{{ shade("F1F3F5") }}{{ space(60, 160) }}{{ indent(text_indent) }}{% endcall %}
{% call paragraph("footnote text", built_in=true, size=8) %}{{ space(0, 40) }}{{ indent(text_indent + 284, 284) }}{% endcall %}
{% call character("footnote reference", true) %}<w:vertAlign w:val="superscript"/>{% endcall %}
{% call character("Hyperlink", true, colour=accent) %}<w:u w:val="single"/>{% endcall %}
{% call character("Code Text", font="Courier New") %}{{ shade("F1F3F5") }}{% endcall %}
{% call character("Underlined Text") %}<w:u w:val="single"/>{% endcall %}
{% call character("Highlighted Text") %}{{ shade("FFF2A8") }}{% endcall %}
{% call character("Struck Text") %}{{ shade("E2E5E9") }}{% endcall %}
{% call character("Small Capitals") %}<w:smallCaps/>{% endcall %}
{% call character("Inserted Text") %}{{ shade("DFF3E4") }}{% endcall %}
{{ character("Deleted Text", colour=wine) }}
{% call character("Redaction", colour="FFFFFF") %}{{ shade("1B1F23") }}{% endcall %}
{% call character("Confidential Text") %}<w:u w:val="dash" w:color="801650"/>{{ shade("F9E9F1") }}{% endcall %}

{# Headings #}
{% call paragraph("heading 1", built_in=true, next="Numbered Paragraph", bold=true, colour=accent, size=18) %}
<w:keepNext/><w:keepLines/>{{ space(480, 200) }}{{ indent(text_indent, [text_indent, number_margin] | min) }}<w:outlineLvl w:val="0"/>
{% endcall %}
{% call paragraph("heading 2", built_in=true, next="Numbered Paragraph", bold=true, colour=accent, size=12.5) %}
<w:keepNext/><w:keepLines/>{{ space(300, 120) }}{{ indent(text_indent) }}<w:outlineLvl w:val="1"/>
{% endcall %}
{% for level in range(3, 7) %}
{% call paragraph("heading " ~ level, built_in=true, next="Numbered Paragraph", bold=true, size=10.5) %}
<w:keepNext/><w:keepLines/>{{ space(240, 80) }}{{ indent(text_indent) }}<w:outlineLvl w:val="{{ level - 1 }}"/>
{% endcall %}
{% endfor %}
{{ character("Appendix Label", colour=grey, size=10.5) }}

{# Boxes #}
{% call table("Question Box", 140, 200, 40, "F1F4F7") %}{{ rule("left", 3, accent) }}{% endcall %}
{% call table("Decision Box", 140, 200, 40) %}
{{ rule("top", 3, accent) }}{% for side in ("left", "bottom", "right") %}{{ rule(side, 0.75, accent) }}{% endfor %}
{% endcall %}
{{ table("Note Box", 140, 200, 40, "F5F5F3") }}
{% call table("Views Box", 140, 200, 40) %}{{ rule("left", 1, accent, 0, "double") }}{% endcall %}
{% call paragraph("Box Title", bold=true, colour=accent) %}{{ space(0, 70) }}{% endcall %}
{% for name in ("Question Text", "Decision Text", "Note Text", "Views Text") %}
{% call paragraph(name) %}{{ space(0, 100, 276) }}{% endcall %}
{% endfor %}
{% call paragraph("Confidential Start", bold=true, colour=wine, size=8.5) %}
<w:keepNext/><w:pBdr>{{ rule("top", 0.75, wine, 4, "dashed") }}</w:pBdr>{{ space(200, 80) }}{{ indent(text_indent) }}
{% endcall %}
{% call paragraph("Confidential End", size=2) %}
<w:pBdr>{{ rule("bottom", 0.75, wine, 0, "dashed") }}</w:pBdr>{{ space(0, 200) }}{{ indent(text_indent) }}
{% endcall %}

{# Exhibits and equations #}
{% call paragraph("caption", built_in=true, bold=true, size=9.5) %}<w:keepNext/><w:keepLines/>{{ space(240, 100) }}{{ indent(text_indent) }}{% endcall %}
{{ paragraph("Table Caption", "caption") }}
{{ paragraph("Figure Caption", "caption") }}
{{ character("Caption Label", colour=accent) }}
{% call table("Exhibit Table", 50, 80, 50) %}{{ rule("bottom", 0.75, accent) }}{% endcall %}
{% call paragraph("Table Text", size=8.5) %}{{ space(0, 0, 250) }}{{ indent(0) }}<w:jc w:val="left"/>{% endcall %}
{{ paragraph("Table Text Small", "Table Text", size=7.5) }}
{% for small in ("", " Small") %}
{{ paragraph("Table Heading" ~ small, "Table Text" ~ small, bold=true) }}
{% call paragraph("Table Spanner" ~ small, "Table Heading" ~ small) %}
<w:pBdr>{{ rule("bottom", 0.5, "8D97A1", 2) }}</w:pBdr><w:jc w:val="center"/>
{% endcall %}
{{ paragraph("Table Total" ~ small, "Table Text" ~ small, bold=true) }}
{% call paragraph("Table Group" ~ small, "Table Text" ~ small, bold=true, colour=accent) %}<w:spacing w:before="60"/>{% endcall %}
{% endfor %}
{% call paragraph("Figure") %}{{ space(0, 80) }}{{ indent(text_indent) }}<w:jc w:val="center"/>{% endcall %}
{% call paragraph("Exhibit Note", colour="454D55", size=8) %}<w:keepLines/>{{ space(80, 280, 264) }}{{ indent(text_indent) }}<w:contextualSpacing/>{% endcall %}
{% call paragraph("Withheld Exhibit") %}
<w:pBdr>{{ rule("top", 0.5, "ECEFF2", 16) }}{{ rule("bottom", 0.5, "ECEFF2", 16) }}</w:pBdr>
{{ shade("ECEFF2") }}{{ space(0, 280) }}{{ indent(text_indent) }}<w:jc w:val="center"/>
{% endcall %}
{{ table("Equation Table", 0, 0, 0) }}
{% call paragraph("Equation", size=11) %}{{ space(40, 40) }}<w:jc w:val="center"/>{% endcall %}
{% call paragraph("Equation Number", colour=grey, size=9) %}{{ space(40, 40) }}<w:jc w:val="right"/>{% endcall %}
{# Word joins two tables that no paragraph parts, and gives a table no space of its own below. #}
{% for name, height in (("After Exhibit", 220), ("After Equation", 120)) %}
{% call paragraph(name, size=2) %}<w:spacing w:before="0" w:after="0" w:line="{{ height }}" w:lineRule="exact"/>{% endcall %}
{% endfor %}

{# The cover, and the title block that an extract has in its place #}
{% call paragraph("Cover Logo") %}{{ space(0, 220) }}{% endcall %}
{% call paragraph("Cover Organisation", bold=true, colour=accent, size=14) %}{{ space(0, 80) }}{% endcall %}
{% call paragraph("Cover Marks", bold=true, colour=wine, size=10.5) %}<w:pBdr>{{ rule("bottom", 3, accent, 12) }}</w:pBdr>{% endcall %}
{% call paragraph("Cover Status", colour=grey, size=14) %}{{ space(cover_air * 2 // 5, 160) }}{% endcall %}
{% call paragraph("Cover Line", size=10.5) %}{{ space(120, 0, 240) }}{% endcall %}
{% call paragraph("Cover Status Under Lines", "Cover Status") %}{{ space(240, 160) }}{% endcall %}
{% call paragraph("Title", built_in=true, bold=true, colour=accent, size=28) %}{{ space(0, 280) }}{% endcall %}
{% call paragraph("Subtitle", built_in=true, size=15) %}{{ space(0, 280) }}{% endcall %}
{% call paragraph("Cover Rule") %}<w:pBdr>{{ rule("bottom", 0.75, accent) }}</w:pBdr>{{ space(cover_air * 3 // 5, 220) }}{% endcall %}
{% call paragraph("Cover Detail", size=10.5) %}{{ space(0, 130) }}{{ indent(2268, 2268) }}{% endcall %}
{{ character("Cover Label", bold=true) }}
{% call paragraph("Cover Notice", colour="454D55", size=8.5) %}{{ space(240, 0, 264) }}{% endcall %}
{% call paragraph("Extract Status", colour=grey, size=10.5) %}{{ space(280, 60) }}{% endcall %}
{% call paragraph("Extract Title", "Title", size=16) %}{{ space(0, 100) }}{% endcall %}
{% call paragraph("Extract Subtitle", "Subtitle", size=11.5) %}{{ space(0, 100) }}{% endcall %}
{% call paragraph("Extract Detail", size=9) %}{{ space(0, 40) }}{{ indent(2268, 2268) }}{% endcall %}
{% call paragraph("Extract Notice", colour="454D55", size=8.5) %}{{ space(120, 0) }}{% endcall %}

{# Contents, headers and footers #}
{% call paragraph("TOC Heading", "heading 1", true) %}{{ space(0, 200) }}{{ indent(text_indent) }}<w:outlineLvl w:val="9"/>{% endcall %}
{% call paragraph("List Heading", "heading 2") %}{{ space(240, 80) }}<w:outlineLvl w:val="9"/>{% endcall %}
{% call paragraph("toc 1", built_in=true, bold=true) %}{{ entry_tabs() }}{{ space(90, 30) }}{{ indent(number_margin, number_margin, 680) }}{% endcall %}
{% call paragraph("toc 2", built_in=true, size=9.5) %}{{ entry_tabs() }}{{ space(0, 40) }}{{ indent(number_margin, 0, 680) }}{% endcall %}
{% call paragraph("table of figures", built_in=true, size=9.5) %}{{ entry_tabs() }}{{ space(0, 40) }}{{ indent(number_margin, number_margin, 680) }}{% endcall %}
{{ paragraph("header", built_in=true, colour=grey, size=8) }}
{{ paragraph("footer", built_in=true, colour=grey, size=8) }}
{{ character("Page Mark", bold=true, colour=wine) }}
</w:styles>
