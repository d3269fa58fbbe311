imports:
  - {files: "rounds*.csv", date_order: mdy, columns: {Baghouse gauge: DP-1}}
