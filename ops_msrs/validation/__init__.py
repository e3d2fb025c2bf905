"""The rule against simulation, and Nazmy's study."""
