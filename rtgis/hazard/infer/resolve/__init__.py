"""From the series that readers list to the ones that make a curve. Nothing is guessed: what is open is asked for.

`contents.gather` settles all that the files hold, with `candidates`, `statements` and `numbers`. `choice.choose` picks
one measure and statistic from that, `flags.complete` fills its gaps from the settings, and `hint_notes` warns.
"""
