# Starting points for plans, by the types of device that they suit. They are ordinary practice, and no rule or
# manufacturer's advice. Each routine is its kind, its interval, its title, and what is checked.

- types: [fabric_filter]
  spare_parts: [A set of bags or cartridges, Cages, Pulse valve diaphragms and solenoids, Door gaskets, A pressure gauge]
  procedures:
    - On visible emissions or a pressure drop out of range, check the gauge and its lines, then the cleaning cycle.
    - Isolate the compartment that leaks, and replace the failed bags.
  routines:
    - [inspection, 1 day, Daily round, [No visible emissions from the stack, Cleaning cycle is running, Hopper is discharging]]
    - [inspection, 1 month, Housing and cleaning system, [Doors and ducts are tight, Every pulse valve fires, Fan has no unusual noise or vibration]]
    - [maintenance, 6 months, Internal service, [No dust on the clean side, Bags are whole and seated, Fan bearings are greased]]

- types: [wall_filter]
  spare_parts: [A full set of filter media, Frame clips and seals]
  procedures: [Stop spraying., Replace media that is torn or saturated or out of place before work resumes.]
  routines:
    - [inspection, 1 day, Daily round, [Media is in place with no gaps, No tears or holes, Media is not saturated]]
    - [maintenance, 3 months, Booth service, [Plenum and duct are free of overspray, Fan belts are sound]]

- types: [cyclone, multiple_cyclone, multiple_cyclone_reinjection]
  spare_parts: [Airlock seals, Patch plate, Fan belts, A pressure gauge]
  procedures:
    - On visible emissions or a pressure drop out of range, check the gauge, the hopper and the airlock for plugging.
    - Clear the plug, or seal the leak.
  routines:
    - [inspection, 1 week, Weekly round, [No visible emissions from the stack, Airlock is turning and discharging, No leaks at the body or ducts]]
    - [maintenance, 1 year, Internal service, [Cone and inlet are not worn through, No build-up inside, Fan bearings are greased]]

- types: [wet_cyclone, spray_tower, venturi_scrubber, packed_bed_scrubber, impingement_scrubber]
  spare_parts: [Spray nozzles, Pump seals and an impeller, Strainer baskets, A flow meter]
  procedures:
    - On low flow, check the sump's level, the strainer and the pump, and start the spare pump if there is one.
    - On a pressure drop out of range, check the gauge, then look for plugging or a lost water seal.
  routines:
    - [inspection, 1 day, Daily round, [Pump is running without leaks, Sump level is normal, No droplets carried out of the stack]]
    - [maintenance, 3 months, Internal service, [Nozzles are clear, Mist eliminator is clean, No corrosion through the shell]]

- types: [electrostatic_precipitator]
  spare_parts: [Insulators, Discharge wires, Rapper coils, Control boards and fuses]
  procedures:
    - When a field trips, reset it once. If it trips again, look for a broken wire or a full hopper.
    - Reduce the load while a field is out.
  routines:
    - [inspection, 1 day, Daily round, [Every field is energized, Rappers are cycling, Hoppers are emptying]]
    - [maintenance, 1 year, Internal service, [Plates and wires are aligned, Insulators are clean and whole, Doors seal]]

- types: [thermal_oxidizer, catalytic_oxidizer]
  spare_parts: [Thermocouples, A flame scanner and an igniter, Valve seals, Fan belts]
  procedures:
    - On a low temperature, compare the thermocouples, and check the fuel supply and the burner.
    - If the flame is lost, purge and relight as the manufacturer directs.
  routines:
    - [inspection, 1 day, Daily round, [Burner is firing steadily, Bypass damper is closed, Recorder is logging]]
    - [inspection, 1 month, Ducts and valves, [Ducts are tight, Dampers and valves seat fully, No hot spots on the shell]]
    - [maintenance, 1 year, Internal service, [Burner is tuned, Refractory and media are sound, Safety interlocks work]]

- types: [flare]
  spare_parts: [An igniter, A pilot thermocouple]
  procedures: ["If the flame is lost, relight the pilot and check its fuel supply."]
  routines:
    - [inspection, 1 day, Daily round, [Flame is present, No visible smoke]]
    - [maintenance, 1 year, Service, [Tip and pilot are sound, Knock-out drum is drained]]

- types: [condenser]
  spare_parts: [Coolant, Pump seals, A temperature sensor]
  procedures: ["On a high outlet temperature, check the coolant's flow and temperature, then look for fouling or ice."]
  routines:
    - [inspection, 1 day, Daily round, [Coolant is flowing, Condensate is draining, No leaks]]
    - [maintenance, 6 months, Service, [Tubes are clean, Chiller is serviced]]

- types: [carbon_adsorber]
  spare_parts: [A charge of carbon, Valve seals, Pre-filters]
  procedures: ["On breakthrough, switch to the fresh bed.", Regenerate or replace the spent carbon.]
  routines:
    - [inspection, 1 day, Daily round, [Beds are cycling, No odor at the outlet, No leaks]]
    - [maintenance, 6 months, Service, [Carbon is level and has not channeled, Valves seat fully]]

- types: [biofilter]
  spare_parts: [Media, Spray nozzles, Pump seals]
  procedures: ["If the bed is dry, or its temperature is out of range, check the humidifier and the sprays."]
  routines:
    - [inspection, 1 day, Daily round, [Humidifier and sprays are working, Drain is flowing, No odor at the outlet]]
    - [maintenance, 6 months, Service, [Media has not compacted or cracked, Nozzles are clear]]

- types: [other]
  spare_parts: []
  procedures: [Find the fault and correct it.]
  routines:
    - [inspection, 1 week, Weekly round, [No unusual emissions or odor, No leaks, No unusual noise or vibration]]
