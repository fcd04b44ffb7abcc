# A final decision as an overlay on its draft: only what changed after the consultation is stated here.
# To see it marked: reportgen build scenarios/final-determination --against scenarios/draft-determination
# The regulator, the companies and all the data are made up.
format: 1
extends: [draft-determination]

document:
  status: Final determination
  date: 2027-06-14
  reference: ENR/27/06
  respond: null

cases: {point: Decision}

evidence:
  precedents: {our_label: Our decision}

assumptions:
  # A new value drops the draft's source, note and distribution, so those that still hold are stated again.
  total_market_return:
    value: {point: 6.9%}
    source: Our reading of long-run equity returns, with a further year of data (synthetic)
    note: We take the total return to be more stable over time than the premium.
    distribution: triangular(6.3%, 6.9%, 7.3%)
  gearing:
    value: 60%
    source: Our judgement of an efficient structure, revised after consultation
  debt_issuance_cost:
    value: 25bp
    source: Fees and the cost of holding cash, from the licensees’ responses (synthetic)
