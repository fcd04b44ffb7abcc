{# The pieces of a Word file that are not running text. Word insists on the order of elements that its schema gives. #}
{% set w = "http://schemas.openxmlformats.org/wordprocessingml/2006/main" %}
{% macro declaration() %}<?xml version="1.0" encoding="UTF-8" standalone="yes"?>{% endmacro %}

{% macro header(style_id, title) %}
{{ declaration() }}
<w:hdr xmlns:w="{{ w }}">
  <w:p>
    <w:pPr><w:pStyle w:val="{{ style_id('header') }}"/></w:pPr>
    <w:r><w:t>{{ title | truncate(110) }}</w:t></w:r>
  </w:p>
</w:hdr>
{% endmacro %}

{% macro marks_run(style_id, marks) %}
<w:r><w:rPr><w:rStyle w:val="{{ style_id('Page Mark') }}"/></w:rPr><w:t>{{ marks }}</w:t></w:r>
{% endmacro %}

{% macro marks_line(style_id, marks) %}
<w:p><w:pPr><w:pStyle w:val="{{ style_id('footer') }}"/></w:pPr>{{ marks_run(style_id, marks) }}</w:p>
{% endmacro %}

{% macro footer(style_id, marks, numbered, width, inherited_tabs) %}
{{ declaration() }}
<w:ftr xmlns:w="{{ w }}">
  <w:p>
    <w:pPr>
      <w:pStyle w:val="{{ style_id('footer') }}"/>
      <w:tabs>
        {% for position in inherited_tabs if position != width %}
        <w:tab w:val="clear" w:pos="{{ position }}"/>
        {% endfor %}
        <w:tab w:val="right" w:pos="{{ width }}"/>
      </w:tabs>
    </w:pPr>
    {{ marks_run(style_id, marks) }}
    {% if numbered %}
    <w:r><w:tab/></w:r>
    <w:fldSimple w:instr=" PAGE "><w:r><w:t>1</w:t></w:r></w:fldSimple>
    {% endif %}
  </w:p>
</w:ftr>
{% endmacro %}

{% macro section(running, first_footnote, page, title_page) %}
<w:sectPr>
  {% for slot, id in running.items() %}
  <w:{{ slot.kind }}Reference w:type="{{ slot.page_type }}" r:id="{{ id }}"/>
  {% endfor %}
  {% if first_footnote > 1 %}
  <w:footnotePr><w:numStart w:val="{{ first_footnote }}"/></w:footnotePr>
  {% endif %}
  <w:pgSz w:w="{{ page.width }}" w:h="{{ page.height }}" w:orient="{{ 'landscape' if page.width > page.height else 'portrait' }}"/>
  <w:pgMar{% for side, margin in page.margins.items() %} w:{{ side }}="{{ margin }}"{% endfor %}/>
  {% if title_page %}
  <w:titlePg/>
  {% endif %}
</w:sectPr>
{% endmacro %}

{% macro table_start(style, widths, indent, title, headed=true) %}
<w:tbl>
  <w:tblPr>
    <w:tblStyle w:val="{{ style }}"/>
    <w:tblW w:w="{{ widths | sum }}" w:type="dxa"/>
    <w:tblInd w:w="{{ indent }}" w:type="dxa"/>
    <w:tblLayout w:type="fixed"/>
    <w:tblLook w:val="{{ '06A0' if headed else '0600' }}"/>
    {% if title %}
    <w:tblCaption w:val="{{ title | truncate(250) }}"/>
    {% endif %}
  </w:tblPr>
  <w:tblGrid>{% for width in widths %}<w:gridCol w:w="{{ width }}"/>{% endfor %}</w:tblGrid>
{% endmacro %}

{% macro box_start(style, width, indent, whole) %}
{{ table_start(style, [width], indent, "", false) }}
<w:tr>
  {% if whole %}
  <w:trPr><w:cantSplit/></w:trPr>
  {% endif %}
  <w:tc><w:tcPr><w:tcW w:w="{{ width }}" w:type="dxa"/></w:tcPr>
{% endmacro %}

{% macro list_definition(id, levels) %}
<w:abstractNum w:abstractNumId="{{ id }}">
  <w:multiLevelType w:val="hybridMultilevel"/>
  {% for level in levels %}
  <w:lvl w:ilvl="{{ loop.index0 }}">
    <w:start w:val="{{ level.start }}"/>
    <w:numFmt w:val="{{ level.format }}"/>
    <w:lvlText w:val="{{ level.text }}"/>
    <w:lvlJc w:val="left"/>
    <w:pPr><w:ind w:left="{{ level.indent }}" w:hanging="{{ level.hanging }}"/></w:pPr>
  </w:lvl>
  {% endfor %}
</w:abstractNum>
{% endmacro %}

{% macro drawing(number, id, width, height, alt, svg_id) %}
<w:r><w:drawing>
  <wp:inline distT="0" distB="0" distL="0" distR="0">
    <wp:extent cx="{{ width }}" cy="{{ height }}"/>
    <wp:docPr id="{{ number }}" name="{{ id }}" descr="{{ alt }}"/>
    <wp:cNvGraphicFramePr><a:graphicFrameLocks noChangeAspect="1"/></wp:cNvGraphicFramePr>
    <a:graphic><a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/picture"><pic:pic>
      <pic:nvPicPr><pic:cNvPr id="{{ number }}" name="{{ id }}"/><pic:cNvPicPr/></pic:nvPicPr>
      <pic:blipFill>
        <a:blip r:embed="{{ id }}">
          {% if svg_id %}
          <a:extLst><a:ext uri="{96DAC541-7B7A-43D3-8B79-37D633B846F1}">
            <asvg:svgBlip xmlns:asvg="http://schemas.microsoft.com/office/drawing/2016/SVG/main"
                r:embed="{{ svg_id }}"/>
          </a:ext></a:extLst>
          {% endif %}
        </a:blip>
        <a:stretch><a:fillRect/></a:stretch>
      </pic:blipFill>
      <pic:spPr>
        <a:xfrm><a:off x="0" y="0"/><a:ext cx="{{ width }}" cy="{{ height }}"/></a:xfrm>
        <a:prstGeom prst="rect"><a:avLst/></a:prstGeom>
      </pic:spPr>
    </pic:pic></a:graphicData></a:graphic>
  </wp:inline>
</w:drawing></w:r>
{% endmacro %}

{% macro settings(facing, first_footnote) %}
{{ declaration() }}
<w:settings xmlns:w="{{ w }}" xmlns:m="http://schemas.openxmlformats.org/officeDocument/2006/math">
  {% if facing %}
  <w:evenAndOddHeaders/>
  {% endif %}
  <w:footnotePr><w:numStart w:val="{{ first_footnote }}"/><w:footnote w:id="-1"/><w:footnote w:id="0"/></w:footnotePr>
  <w:compat>
    <w:compatSetting w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word" w:val="15"/>
  </w:compat>
  <m:mathPr><m:mathFont m:val="Cambria Math"/><m:dispDef/></m:mathPr>
</w:settings>
{% endmacro %}

{% macro font_table(fonts) %}
{{ declaration() }}
<w:fonts xmlns:w="{{ w }}">
  {% for font in fonts | unique %}
  <w:font w:name="{{ font }}"><w:altName w:val="Arial"/><w:pitch w:val="variable"/></w:font>
  {% endfor %}
</w:fonts>
{% endmacro %}

{# The theme puts the house colours in Word's colour menus. #}
{% macro theme(colours, heading_font, text_font) %}
{{ declaration() }}
<a:theme xmlns:a="http://schemas.openxmlformats.org/drawingml/2006/main" name="House style"><a:themeElements>
  <a:clrScheme name="House style">
    {% for name, colour in (("dk1", "000000"), ("lt1", "FFFFFF"), ("dk2", "555E67"), ("lt2", "F1F4F7")) %}
    <a:{{ name }}><a:srgbClr val="{{ colour }}"/></a:{{ name }}>
    {% endfor %}
    {% for name in ("accent1", "accent2", "accent3", "accent4", "accent5", "accent6", "hlink", "folHlink") %}
    <a:{{ name }}><a:srgbClr val="{{ (loop.cycle(*colours) if 'accent' in name else colours[0])[1:] }}"/></a:{{ name }}>
    {% endfor %}
  </a:clrScheme>
  <a:fontScheme name="House style">
    {% for name, font in (("majorFont", heading_font), ("minorFont", text_font)) %}
    <a:{{ name }}><a:latin typeface="{{ font }}"/><a:ea typeface=""/><a:cs typeface=""/></a:{{ name }}>
    {% endfor %}
  </a:fontScheme>
  <a:fmtScheme name="House style">
    {% set fill %}<a:solidFill><a:schemeClr val="phClr"/></a:solidFill>{% endset %}
    <a:fillStyleLst>{{ fill * 3 }}</a:fillStyleLst>
    <a:lnStyleLst>{% for width in (6350, 12700, 19050) %}<a:ln w="{{ width }}">{{ fill }}</a:ln>{% endfor %}</a:lnStyleLst>
    <a:effectStyleLst>{% for _ in range(3) %}<a:effectStyle><a:effectLst/></a:effectStyle>{% endfor %}</a:effectStyleLst>
    <a:bgFillStyleLst>{{ fill * 3 }}</a:bgFillStyleLst>
  </a:fmtScheme>
</a:themeElements></a:theme>
{% endmacro %}

{% macro core_properties(details, marks) %}
{{ declaration() }}
<cp:coreProperties xmlns:cp="http://schemas.openxmlformats.org/package/2006/metadata/core-properties"
    xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:dcterms="http://purl.org/dc/terms/"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <dc:title>{{ details.title }}</dc:title>
  <dc:subject>{{ details.subtitle or "" }}</dc:subject>
  <dc:creator>{{ details.organisation or "" }}</dc:creator>
  <dc:language>{{ details.locale | replace("_", "-") }}</dc:language>
  <cp:contentStatus>{{ marks }}</cp:contentStatus>
  {% if details.date %}
  <dcterms:created xsi:type="dcterms:W3CDTF">{{ details.date }}T00:00:00Z</dcterms:created>
  <dcterms:modified xsi:type="dcterms:W3CDTF">{{ details.date }}T00:00:00Z</dcterms:modified>
  {% endif %}
</cp:coreProperties>
{% endmacro %}

{% macro content_types(paths) %}
{{ declaration() }}
<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
  <Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
  <Default Extension="xml" ContentType="application/xml"/>
  {% for part, path in paths.items() %}
  <Override PartName="/{{ path }}" ContentType="{{ part.media_type }}"/>
  {% endfor %}
</Types>
{% endmacro %}

{% macro relationships(rows) %}
{{ declaration() }}
<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
  {% for row in rows %}
  <Relationship Id="{{ row.id }}" Type="{{ row.type }}" Target="{{ row.target }}"{% if row.is_external %} TargetMode="External"{% endif %}/>
  {% endfor %}
</Relationships>
{% endmacro %}
