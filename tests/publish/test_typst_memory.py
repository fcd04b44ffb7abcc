import pytest

import reportgen

typesetter = pytest.importorskip("reportgen.publish.pdf.typst.typesetter", reason="Typst is not installed")


def test_forgetting_a_long_documents_trial_layouts_changes_no_byte(project, monkeypatch):
    paragraph = "A paragraph that is too long to be leading up to the table. " * 10
    report = "\n\n".join(["# Betas", paragraph, '{{ table(betas, caption="Betas") }}', paragraph])
    scenario = "document: {template: report.md, date: 2027-03-01}\ndata: {betas: betas.csv}"
    path = project(scenario, {"report.md": report, "betas.csv": "Company,Beta\nAlpha,0.61\nBravo,0.74\n"})

    def pdf(folder):
        built = reportgen.build(path, formats="pdf", engine="typst", out=folder, cache=False)
        return built.files[0].read_bytes()

    remembered = pdf("remembered")
    forgettings = []
    forget = typesetter.Typesetter._forget_layouts
    monkeypatch.setattr(typesetter, "_MOST_BYTES_REMEMBERED", 0)
    monkeypatch.setattr(typesetter.Typesetter, "_forget_layouts", lambda self: forgettings.append(forget(self)))
    assert pdf("forgotten") == remembered
    assert forgettings
