id: general
title: Any other permit
cite: >-
  This pack has no conditions of its own. Limits, monitors and device efficiencies are the facility's,
  and emissions follow Methods A to E.
