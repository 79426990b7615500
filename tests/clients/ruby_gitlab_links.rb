# frozen_string_literal: true

# Adds two links with ruby-gitlab and deletes one.
require 'gitlab'

client = Gitlab.client(endpoint: "#{ENV.fetch('GITLAB_URL')}/api/v4", private_token: ENV.fetch('GITLAB_TOKEN'))
%w[kept team.ops].each do |cn|
  link = client.add_ldap_group_links(1, cn, 30, 'ldapmain')
  raise "unexpected link: #{link.to_h}" unless [link.cn, link.group_access] == [cn, 30]
end
client.delete_ldap_group_links(1, 'team.ops', 'ldapmain')
