"""``diff``: what changed between two editions of a scenario, and the bridge that says why each result moved.

An *edition* is one version of a scenario together with its results, as a manifest records them. A comparison has an
old edition and a new one.

A *cause* is an entry of both editions that the author changed: its value, formula, rounding, options or data. An entry
that moved only because its inputs did is not a cause.

A *mixture* is an imagined edition between the two, in which some causes have their old state and the rest their new.

A *bridge* splits the change in one result among its causes, by working the result out in the mixtures.

``comparison`` is the place to start. It finds what the author changed (``entry_changes``, ``table_changes``), and which
of those changes stand behind each result (``causes``). ``bridge`` then has the mixtures worked out (``mixtures``) and
the change shared out (``reportgen.finance.shapley``). ``headlines`` does the same from one preferred case to another.

A value by year is compared, and bridged, in each year (``by_year``). If the editions' years differ, ``shared_years``
first puts them on those that both have.
"""
