<?xml version="1.0" encoding="UTF-8"?>
{% set root = "urlset" if kind == "url" else "sitemapindex" %}
<{{ root }} xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
{% for location in locations %}
<{{ kind }}><loc>{{ location }}</loc></{{ kind }}>
{% endfor %}
</{{ root }}>
