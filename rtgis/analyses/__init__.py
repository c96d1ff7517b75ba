"""Questions put to a hazard or to a result: sites, regions, today's risk, and the summary."""
