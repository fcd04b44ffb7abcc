"""A bond's yield as a spreadsheet formula."""

from __future__ import annotations

from reportgen.publish.workbook.cells import Term
from reportgen.publish.workbook.terms import fill_pattern

_BOND = "{settlement},{maturity},{frequency},1"
_PERIOD_LEFT = "({maturity}-{settlement})/({maturity}-COUPPCD(" + _BOND + "))"
_DIRTY_PRICE = "({price}+100*{coupon}/{frequency}*(1-" + _PERIOD_LEFT + "))"
_IN_LAST_PERIOD = "{frequency}*((100*(1+{coupon}/{frequency})/" + _DIRTY_PRICE + ")^(1/(" + _PERIOD_LEFT + "))-1)"
_EARLIER = "YIELD({settlement},{maturity},{coupon},{price},100,{frequency},1)"


def bond_yield_term(settlement: Term, maturity: Term, coupon: Term, price: Term, frequency: Term) -> Term:
    """Excel's YIELD takes simple interest in the last period, so that period's compound yield is written out."""
    pattern = f"IF(COUPNUM({_BOND})=1,{_IN_LAST_PERIOD},{_EARLIER})"
    return fill_pattern(
        pattern, settlement=settlement, maturity=maturity, coupon=coupon, price=price, frequency=frequency
    )
