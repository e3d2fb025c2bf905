"""Every call to OpenSeesPy. Use it through ``ops_msrs``; nothing here is public."""
